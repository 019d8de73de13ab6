import { setTimeout as sleep } from 'node:timers/promises';
import { loadProposal } from '../model/loading.js';
import type { Proposal } from '../model/types.js';
import type { Reader } from '../model/ports.js';
import { notPermitted } from './errors.js';

/** How long after a proposal opens an answer may wait for its pull request. */
const WAIT_MS = 4000;
const POLL_MS = 50;

/** Tells a Kafka client, which knows nothing of review, why it has no answer yet. */
export class ReviewNotices {
  constructor(
    private readonly reader: Reader,
    private readonly isLocal: boolean,
  ) {}

  /** `change` starts the sentence, as in "The schema". */
  async refusal(change: string, proposalId: number): Promise<Error> {
    const { id, state, pull } = await this.withPullRequest(proposalId);
    const address = pull?.url ? `: ${pull.url}` : '';
    if (state === 'rejected') {
      return notPermitted(
        `${change} was rejected in proposal ${id}${address} ` +
          '(to have it reviewed again, reopen that or submit it with `contracts submit`).',
      );
    }
    const review = this.isLocal
      ? ` (a reviewer approves it with \`contracts approve ${id}\`, or in the console at /ui).`
      : `${address || ', whose pull request will open shortly'} (it takes effect once merged).`;
    return notPermitted(`${change} awaits review in proposal ${id}${review}`);
  }

  private async withPullRequest(id: number): Promise<Proposal> {
    const started = Date.now();
    for (;;) {
      const proposal = await loadProposal(this.reader, id);
      const waited = Date.now() - Math.min(started, proposal.createdAt.getTime());
      if (this.isLocal || proposal.pull || proposal.lastError || waited > WAIT_MS) return proposal;
      await sleep(POLL_MS);
    }
  }
}
