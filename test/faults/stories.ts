import { Dice } from './dice.js';
import { MERGE_METHODS, Team, type World } from './team.js';

interface Story {
  name: string;
  proposals: number;
  play(team: Team): Promise<void>;
}

const ADDITION: Story = { name: 'addition', proposals: 1, play: (team) => team.publish() };

const STORIES: Story[] = [
  ADDITION,
  {
    name: 'three pending versions, decided in any order',
    proposals: 4,
    async play(team) {
      await team.publish();
      const pending = [await team.add(), await team.add(), await team.add()];
      const decisions = team.dice.shuffled(['merge', 'merge', 'close', 'withdraw'] as const);
      for (const [turn, ticket] of team.dice.shuffled(pending).entries()) {
        await team[decisions[turn]](ticket);
      }
    },
  },
  {
    name: 'batch with an import',
    proposals: 1,
    play: async (team) => team.merge(await team.addWithImporter()),
  },
  {
    name: 'deletion, dropped and asked for again on the same branch',
    proposals: 3,
    async play(team) {
      await team.publish();
      const version = team.dice.pick([1, undefined]);
      const first = await team.delete(version);
      await team[team.dice.pick(['close', 'withdraw'] as const)](first);
      await team.applied(first);
      await team.merge(await team.delete(version));
    },
  },
  {
    name: 'withdrawal that races the opening, and a new version',
    proposals: 2,
    async play(team) {
      await team.withdraw(await team.add());
      await team.publish();
    },
  },
  {
    name: 'withdrawal of an open pull request',
    proposals: 1,
    async play(team) {
      const ticket = await team.add();
      await team.pullOf(ticket);
      await team.withdraw(ticket);
    },
  },
  {
    name: 'withdrawal that races the merge',
    proposals: 1,
    play: async (team) => team.withdrawJustAfterMerge(await team.add()),
  },
  {
    name: 'close, reopening and merge',
    proposals: 1,
    async play(team) {
      const ticket = await team.add();
      for (const action of ['close', 'reopen', 'merge'] as const) {
        await team[action](ticket);
        if (team.dice.pick([true, false])) await team.applied(ticket);
      }
    },
  },
  {
    name: 'close, and a new version that is left open',
    proposals: 2,
    async play(team) {
      await team.close(await team.add());
      await team.pullOf(await team.add());
    },
  },
  {
    name: 'bad edit, mended before the merge',
    proposals: 1,
    async play(team) {
      const ticket = await team.add();
      await team.edit(ticket, 'message {');
      await team.edit(ticket, team.nextText());
      await team.merge(ticket);
    },
  },
  {
    name: 'breaking edit, merged',
    proposals: 2,
    async play(team) {
      await team.publish();
      const ticket = await team.add();
      await team.edit(ticket, team.nextText().replace('string', 'double'));
      await team.merge(ticket, 'failed');
    },
  },
  {
    name: 'merge into another branch',
    proposals: 1,
    play: async (team) => team.mergeElsewhere(await team.add()),
  },
];

/** This many proposals tell every story once. */
export const EVERY_STORY = STORIES.reduce((sum, { proposals }) => sum + proposals, 0);

/** Deals whole decks of stories, each to a team of its own, until they make `proposals`. */
export function dealStories(world: World, seed: number, proposals: number) {
  const dice = new Dice(seed, 'stories');
  const dealt: Story[] = [];
  let deck: Story[] = [];
  for (let left = proposals; left > 0; left -= dealt[dealt.length - 1].proposals) {
    if (deck.length === 0) deck = dice.shuffled(STORIES);
    const story = deck.pop() ?? ADDITION;
    dealt.push(story.proposals <= left ? story : ADDITION);
  }
  return dealt.map(({ name, play }, index) => {
    const subject = `team${index}`;
    const method = MERGE_METHODS[index % MERGE_METHODS.length];
    return () =>
      play(new Team(world, subject, new Dice(seed, subject), method)).catch((error) =>
        world.record.violate('applied', `${subject} (${name}): ${error}`),
      );
  });
}
