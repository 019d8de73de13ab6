import { expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { protocPath } from './compiler/protoc.js';
import { descriptorSetOf } from './descriptor-set.js';
import { compiled } from './testing/compile.js';
import { PROTO3 } from './testing/fixtures.js';
import { splitDescriptorSet } from './wire.js';

it('makes a set, imports first, with which protoc encodes a record', async () => {
  const line = await compiled(
    `${PROTO3}import "google/type/color.proto"; message Line { int32 n = 1; google.type.Color c = 2; }`,
  );
  const order = await compiled(
    `${PROTO3}import "a"; import "b"; message Order { Line line = 1; }`,
    {
      path: 'order',
      imports: { a: line, b: line },
    },
  );
  const set = descriptorSetOf(order);
  expect([...splitDescriptorSet(set).keys()]).toEqual([
    'google/protobuf/wrappers.proto',
    'google/type/color.proto',
    'a',
    'b',
    'order',
  ]);

  const cwd = mkdtempSync(path.join(tmpdir(), 'descriptor-set-'));
  try {
    writeFileSync(path.join(cwd, 'set'), set);
    const args = ['--descriptor_set_in=set', '--encode=Order', 'order'];
    const record = execFileSync(protocPath(), args, { cwd, input: 'line { n: 7 }' });
    expect(record.toString('hex')).toBe('0a020807');
  } finally {
    rmSync(cwd, { recursive: true });
  }
});
