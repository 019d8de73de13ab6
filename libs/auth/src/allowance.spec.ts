import { describe, expect, it } from '@jest/globals';
import { Allowance } from './allowance.js';

describe('an allowance', () => {
  it.each([1, 7, 100, 1000])('gives %i at once, and no more after a long rest', (perMinute) => {
    let now = 1234.5;
    const allowance = new Allowance(perMinute, () => now);
    const taken = () =>
      Array.from({ length: 2000 }, () => allowance.spend('a')).filter((wait) => wait === 0).length;
    expect(taken()).toBe(perMinute);
    now += 3_600_000;
    expect(taken()).toBe(perMinute);
  });

  it('says how long one holder must wait, and asking costs nothing', () => {
    let now = 0;
    const allowance = new Allowance(2, () => now);
    expect(['a', 'a', 'a', 'a', 'b'].map((one) => allowance.spend(one))).toEqual([0, 0, 30, 30, 0]);
    now = 29_500;
    expect(allowance.wait('a')).toBe(1);
    now = 30_000;
    expect([allowance.spend('a'), allowance.spend('a')]).toEqual([0, 30]);
  });
});
