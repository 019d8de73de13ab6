import { afterAll, expect, it } from '@jest/globals';
import { createSchemaEngine } from '../index.js';
import { draft, schemaOf } from '../protobuf/testing/compile.js';
import { PROTO3 } from '../protobuf/testing/fixtures.js';

const engine = createSchemaEngine();
afterAll(() => engine.close());

it('compiles a long list in parts, with imports and failures that cross them', async () => {
  const padding = `// ${'x'.repeat(1_500_000)}`;
  const good = draft(`${PROTO3}message Good {}`);
  const bad = draft(`${PROTO3}message Bad {`);
  const fillers = ['A', 'B'].map((name) => draft(`${PROTO3}message ${name} {} ${padding}`));
  const user = draft(`${PROTO3}import "good"; message U { Good g = 1; }`, { imports: { good } });
  const victim = draft(`${PROTO3}import "bad";`, { imports: { bad } });
  const last = draft(`${PROTO3}import "victim";`, { imports: { victim } });

  const progress: number[] = [];
  const drafts = [good, bad, ...fillers, user, victim, last];
  const results = await engine.compile(drafts, (compiled) => progress.push(compiled));
  expect(progress).toEqual([3, 7]);
  expect(results.map(({ ok }) => ok)).toEqual([true, false, true, true, true, false, false]);
  expect(schemaOf(results[4]).imports[0].target).toBe(schemaOf(results[0]));
  expect(results.slice(5)).toMatchObject([{ errors: [] }, { errors: [] }]);
});
