import type { Answer } from '../support/http.js';
import { inRepository, TreeTeam } from '../support/tree-team.js';
import { compilerErrors } from '../support/tree.js';
import { Dice } from './dice.js';
import { nameOf } from './record.js';
import type { Scenario, Stage } from './scenario.js';

/** What a `TreeTeam` opens, through the API and by hand. */
const PULLS_A_TEAM = 12;
const RECENT_TEAMS = 4;

/** The tree layout, with API proposals and people's own pull requests on the same files. */
export function treeScenario({ world, seed, proposals }: Stage): Scenario {
  const { client, github, record } = world;
  const teams: TreeTeam[] = [];

  /** A team does not know its version numbers, so a text that it has merged may have any. */
  function sawPublished(team: TreeTeam, served: Answer['body']): void {
    const name = nameOf(served);
    if (team.merged.has(served.schema) && !record.merged.has(name)) {
      record.merged.set(name, served.schema);
    }
    record.sawPublished(served);
  }

  function checkCompiles({ name }: TreeTeam): void {
    const own = Object.entries(github.files()).filter(([path]) => path.includes(`/${name}/`));
    record.expect(
      'noDrift',
      `what protoc says of ${name}`,
      compilerErrors(Object.fromEntries(own)),
      '',
    );
  }

  async function play(name: string): Promise<void> {
    async function send(method: string, path: string, body?: unknown) {
      const answer = await client.send(method, path, body);
      if (path.endsWith('/latest') && answer.status === 200) sawPublished(team, answer.body);
      return answer;
    }
    const own = {
      github,
      send,
      afterMerge: () => checkCompiles(team),
      patienceMs: client.patienceMs,
    };
    const team: TreeTeam = new TreeTeam(own, name, new Dice(seed, name));
    teams.push(team);
    await team.play().catch((error) => record.violate('applied', `${name}: ${error}`));
  }

  const count = Math.ceil(proposals / PULLS_A_TEAM);
  return {
    stories: Array.from({ length: count }, (_, index) => () => play(`team${index}`)),
    async watch(read, dice) {
      const team = dice.pick(dice.pick([teams, teams.slice(-RECENT_TEAMS)]));
      const path = team && dice.pick(Object.keys(team.files));
      const served = path && (await read(`/contracts/${encodeURIComponent(path)}/latest`));
      if (served) sawPublished(team, served);
    },
    async check(trial) {
      const base = github.files();
      delete base['README.md'];
      const expected = inRepository(Object.assign({}, ...teams.map(({ files }) => files)));
      trial.expect('noDrift', 'the base branch', base, expected);
      trial.expect('noDrift', 'the drift', await client.get('/drift'), []);
      trial.expect('applied', 'the open proposals', await client.get('/proposals?state=open'), []);
      for (const [path, text] of teams.flatMap(({ files }) => Object.entries(files))) {
        const { schema } = await client.get(`/contracts/${encodeURIComponent(path)}/latest`);
        trial.expect('applied', `the latest ${path}`, schema, text);
      }
    },
    async finish() {
      const branches = github.branches();
      for (const { number, branch, isFromFork, comments } of github.pulls()) {
        const [isKept, isPersons] = [branches.includes(branch), branch.startsWith('team')];
        if (isPersons && !isFromFork)
          record.expect('applied', `that ${branch} is kept`, isKept, true);
        const summaries = comments.filter((text) => text.startsWith('## ')).length;
        if (summaries > 1) record.violate('onePull', `PR ${number} has ${summaries} summaries`);
      }
      record.expect('noDrift', 'what protoc says of a clone', compilerErrors(github.files()), '');
    },
  };
}
