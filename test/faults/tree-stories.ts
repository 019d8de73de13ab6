import { compilerErrors } from '../support/tree.js';
import { inRepository, TreeTeam } from '../support/tree-team.js';
import { Dice } from './dice.js';
import { nameOf } from './record.js';
import type { World } from './team.js';

/** About how many pull requests one team's story has. */
export const TREE_STORY_PULLS = 12;

/** The stories of the tree layout, in which teams mix API proposals with their own pull requests. */
export class TreeStories {
  private readonly teams: TreeTeam[];

  constructor(
    private readonly world: World,
    seed: number,
    proposals: number,
  ) {
    const { github, client, record } = world;
    const stage = {
      github,
      patienceMs: client.patienceMs,
      send: (method: string, path: string, body?: unknown) => this.send(method, path, body),
      afterMerge: () =>
        record.expect('noDrift', "a clone's errors", compilerErrors(github.files()), ''),
    };
    this.teams = Array.from({ length: Math.ceil(proposals / TREE_STORY_PULLS) }, (_, index) => {
      const name = `team${index}`;
      return new TreeTeam(stage, name, new Dice(seed, name));
    });
  }

  deal(): (() => Promise<void>)[] {
    const { record } = this.world;
    return this.teams.map(
      (team) => () =>
        team.play().catch((error) => record.violate('applied', `${team.name}: ${error}`)),
    );
  }

  /** In place of the checks of proposals, branches, contracts, events and drift. */
  async check({ client, github, record }: World): Promise<void> {
    const expected = inRepository(Object.assign({}, ...this.teams.map(({ files }) => files)));
    const files = github.files();
    for (const file of new Set([...Object.keys(files), ...Object.keys(expected)])) {
      if (file !== 'README.md') record.expect('noDrift', file, files[file], expected[file]);
    }
    record.expect('noDrift', 'the drift', await client.get('/drift'), []);
    const open = await client.get('/proposals?state=open');
    record.expect(
      'applied',
      'the list of open proposals',
      open.map(({ id }) => id),
      [],
    );

    const branches = github.branches();
    for (const { number, branch, isFromFork, comments } of github.pulls()) {
      const isPersons = branch.startsWith('team');
      if (!isFromFork)
        record.expect('applied', `that ${branch} is kept`, branches.includes(branch), isPersons);
      const summaries = comments.filter((text) => text.startsWith('## '));
      if (summaries.length > 1)
        record.violate('onePull', `PR ${number} has ${summaries.length} summaries`);
    }
  }

  /** Holds each contract that is served against what its team has merged. */
  private async send(method: string, path: string, body?: unknown) {
    const { client, record } = this.world;
    const answer = await client.send(method, path, body);
    if (path.endsWith('/latest') && answer.status === 200) {
      const { schema } = answer.body;
      const name = nameOf(answer.body);
      const isMerged = this.teams.some(({ merged }) => merged.has(schema));
      if (isMerged && !record.merged.has(name)) record.merged.set(name, schema);
      record.sawPublished(answer.body);
    }
    return answer;
  }
}
