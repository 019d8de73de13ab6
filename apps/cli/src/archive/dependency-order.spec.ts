import { describe, expect, it } from '@jest/globals';
import { nameOf } from '#libs/registry';
import { inDependencyOrder } from './dependency-order.js';

function version(name: string, ...imports: string[]) {
  const keyOf = (text: string) => ({
    subject: text.split('_')[0],
    version: Number(text.split('_')[1]),
  });
  const references = imports.map((target) => ({ name: target, ...keyOf(target) }));
  return { ...keyOf(name), id: 1, deleted: false, references };
}
const order = (...versions: ReturnType<typeof version>[]) =>
  inDependencyOrder(versions).map(nameOf);

describe('inDependencyOrder', () => {
  it("puts an import first, and its subject's earlier versions before it", () => {
    expect(order(version('a_1', 'b_2'), version('b_1'), version('b_2'))).toEqual([
      'b_1',
      'b_2',
      'a_1',
    ]);
  });

  it("reads a bare subject in the referrer's context", () => {
    const referrer = version(':.eu:a_1', 'b_1', ':.:c_1');
    const sorted = order(referrer, version(':.eu:b_1'), version('b_1'), version('c_1'));
    expect(sorted).toEqual([':.eu:b_1', 'c_1', ':.eu:a_1', 'b_1']);
  });

  it('lets a reference win over the order of versions', () => {
    expect(order(version('a_1', 'b_2'), version('b_1', 'a_1'), version('b_2'))).toEqual([
      'b_2',
      'a_1',
      'b_1',
    ]);
  });

  it('takes a chain of any length, a cycle and a reference to nothing', () => {
    const chain = Array.from({ length: 20_000 }, (_, n) => version(`s${n}_1`, `s${n + 1}_1`));
    expect(order(...chain)[0]).toBe('s19999_1');
    expect(order(version('a_1', 'b_1'), version('b_1', 'a_1'))).toHaveLength(2);
  });
});
