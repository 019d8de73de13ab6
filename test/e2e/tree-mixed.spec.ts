import { describe, expect, it } from '@jest/globals';
import { Dice } from '../faults/dice.js';
import { startEmulator, startGitHub } from '../support/github/index.js';
import { withFreshServer } from '../support/in-process-server.js';
import { changedLines, compilerErrors } from '../support/tree.js';
import { inRepository, TreeTeam } from '../support/tree-team.js';
import { waitFor } from '../support/wait.js';

const SETTINGS = {
  CONTRACTS_LAYOUT: 'tree',
  GITHUB_POLL_SECONDS: '0.1',
  CONTRACTS_LEDGER: 'false',
};
const SEED = 2;

describe.each([
  ['the strict stand-in', startGitHub, ['red', 'blue']],
  // It loses what one pull request merged if another was open meanwhile.
  ['emulate', startEmulator, ['red']],
])('the tree layout on %s', (_name, start, names) => {
  it("compiles after every merge of API proposals and people's own, and shows a one-line change as one line", async () => {
    const github = await start();
    try {
      await withFreshServer({ ...github.env, ...SETTINGS }, async (api) => {
        const afterMerge = async () => expect(compilerErrors(await github.files())).toBe('');
        const world = { github, send: api.send, afterMerge };
        const teams = names.map((name) => new TreeTeam(world, name, new Dice(SEED, name)));
        await Promise.all(teams.map((team) => team.play()));

        const base = await github.files();
        delete base['README.md'];
        expect(base).toEqual(inRepository(Object.assign({}, ...teams.map(({ files }) => files))));
        expect(compilerErrors(base, { compiler: 'buf' })).toBe('');
        expect((await api.get('/drift')).body).toEqual([]);

        const subject = 'red/orders.proto';
        const schema = teams[0].files[subject].replace(/}\n$/, '  bool urgent = 99;\n}\n');
        const { version } = (await api.post('/contracts', { subject, schema })).body;
        const branch = `add-red=2Forders.proto-${version}`;
        const pull = await waitFor(() => github.findPull(branch), 'the PR');
        expect(pull.title).toBe(`Add contract ${subject}_${version}`);
        const head = await github.files((await github.pull(pull.number)).headSha);
        expect(changedLines(await github.files(), head)).toEqual([
          `contracts/${subject}: +  bool urgent = 99;`,
        ]);
      });
    } finally {
      await github.stop();
    }
  }, 300_000);
});
