import { expect, it } from '@jest/globals';
import { changeOf } from './testing/fixtures.js';
import { changesOfCommit, trailersOf } from './trailers.js';

it('brings a change back from a commit message in which it mentions nobody and closes nothing', async () => {
  const subject = 'fixes #1 GH-2 /issues/3 @ada [skip ci] \u2028';
  const [trailer] = trailersOf([changeOf({ subject })], { fileOf: () => undefined });
  expect(trailer).not.toMatch(/#1|GH-2|\/3|@|\[|\u2028/);
  const message = [
    'Title',
    '',
    trailer,
    'Contracts-Change: null',
    'Contracts-Change: {"action":"add"}',
  ].join('\n');
  expect(await changesOfCommit({ message: async () => message }, 'commit')).toEqual([
    { action: 'add', subject, version: 2, schemaType: 'PROTOBUF', path: 'getUser', file: null },
  ]);
});
