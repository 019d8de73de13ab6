import { expect, it } from '@jest/globals';
import { compiled } from '../testing/compile.js';
import { modelOf } from './index.js';

it('builds a file that two imports share once', async () => {
  const base = await compiled('syntax = "proto3"; message Base {}', { path: 'base.proto' });
  const user = (name) =>
    compiled(`syntax = "proto3"; import "base.proto"; message ${name} { Base base = 1; }`, {
      path: `${name}.proto`,
      imports: { 'base.proto': base },
    });
  const imports = { 'A.proto': await user('A'), 'B.proto': await user('B') };
  const top = await compiled('import "A.proto"; import "B.proto";', { imports });

  const [first, second] = modelOf(top).imports.map(({ target }) => target.imports[0].target);
  expect(first.path).toBe('base.proto');
  expect(second).toBe(first);
});

it('keeps a file that is larger than the whole cache', async () => {
  const schema = await compiled(`// ${'long '.repeat(500_000)}\nmessage M {}`);
  expect(schema.artifact.length).toBeGreaterThan(2 * 1024 * 1024);
  expect(modelOf(schema)).toBe(modelOf(schema));
});
