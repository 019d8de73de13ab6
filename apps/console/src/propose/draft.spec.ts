import { expect, it } from '@jest/globals';
import { draftOf, editsFrom, submissionOf } from './draft.js';

const money = { name: 'money.proto', subject: 'money', version: 2 };
const base = {
  state: 'published',
  schemaType: 'PROTOBUF',
  path: 'acme/order.proto',
  schema: 'import "money.proto";',
  references: [money],
};
const submitted = (edits = {}) => submissionOf(draftOf(base, { subject: 'orders', ...edits }));

it('keeps the path and the pinned imports of the version that it starts from', () => {
  expect(submitted()).toMatchObject({ path: base.path, schema: base.schema, references: [money] });
});

it('drops the reference of an import that is taken out', () => {
  expect(submitted({ schema: 'message Order {}' }).references).toEqual([]);
});

it('takes nothing over into another format', () => {
  expect(submitted({ schemaType: 'AVRO' })).toMatchObject({ path: undefined, references: [] });
});

it('refuses a file that is not UTF-8, rather than changing its text', async () => {
  const file = new File([Uint8Array.of(0xe9)], 'old.proto');
  await expect(editsFrom(file, '')).rejects.toThrow('old.proto is not UTF-8 text');
});
