import { proposalWith, type Decide } from './archive.js';
import type { GitHub } from './github/index.js';
import type { Http } from './http.js';
import { newFolder } from './installation.js';
import { waitFor } from './wait.js';

export const LEDGER = 'contracts-ledger';
export const QUICK = { GITHUB_POLL_SECONDS: '0.1', CONTRACTS_LEDGER_SECONDS: '0.1' };

export async function pullOf(api: Http, id: number): Promise<number> {
  return Number((await proposalWith(api, id, 'url')).url.split('/').at(-1));
}

export function decideOn(github: GitHub, api: Http): Decide {
  return async (id, decision) => {
    github[decision === 'approve' ? 'merge' : 'close'](await pullOf(api, id));
    await proposalWith(api, id, 'state', decision === 'approve' ? 'merged' : 'rejected');
  };
}

/** Waits until the branch holds what a backup holds, and gives a checkout of it. */
export async function currentLedger(github: GitHub, api: Http, branch = LEDGER): Promise<string> {
  await waitFor(async () => {
    const lines = (await (await fetch(`${api.url}/archive`)).text()).trimEnd().split('\n');
    const { sum } = JSON.parse(JSON.parse(lines[lines.length - 1]).text);
    return JSON.parse(github.readFile('archive.json', branch) ?? '{}').sum === sum;
  }, 'the ledger to catch up');
  return checkOut(github, branch);
}

export function checkOut(github: GitHub, branch = LEDGER): string {
  const folder = newFolder();
  github.checkOut(branch, folder);
  return folder;
}
