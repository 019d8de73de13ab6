import { describe, expect, it } from '@jest/globals';
import { Schedule } from './schedule.js';

const PUBLICATION = { isEmpty: false, isUrgent: true, lagSeconds: 0 };
const GATHERED = { ...PUBLICATION, lagSeconds: 2 };

describe('the ledger is due', () => {
  it.each([
    [true, 'at once after a publication', PUBLICATION],
    [false, 'soon after another change', { ...PUBLICATION, isUrgent: false, lagSeconds: 29 }],
    [true, 'when that change has waited', { ...PUBLICATION, isUrgent: false, lagSeconds: 30 }],
    [false, 'with no change', { ...PUBLICATION, isUrgent: false, lagSeconds: null }],
    [false, 'for an empty registry', { ...PUBLICATION, isEmpty: true, lagSeconds: 99 }],
  ])('%s %s', (isDue, _, state) => expect(new Schedule(30, true).isDue(state, 0)).toBe(isDue));

  it('after two seconds while publications keep coming', () => {
    const schedule = new Schedule(30, false);
    for (let second = 0; second < 5; second++) {
      expect(schedule.isDue(PUBLICATION, second * 1000)).toBe(true);
      schedule.wrote(second * 1000);
    }
    expect(schedule.isDue(PUBLICATION, 5000)).toBe(false);
    expect(schedule.isDue(GATHERED, 7000)).toBe(true);
    expect(schedule.isDue(PUBLICATION, 15_000)).toBe(true);
  });

  it('in batches during a long run of publications, where writes are limited', () => {
    const [limited, free] = [new Schedule(30, true), new Schedule(30, false)];
    for (let second = 0; second < 20; second++) {
      expect(limited.isDue(GATHERED, second * 1000)).toBe(true);
      for (const schedule of [limited, free]) schedule.wrote(second * 1000);
    }
    expect([limited, free].map((each) => each.isDue(GATHERED, 20_000))).toEqual([false, true]);
    expect(limited.isDue({ ...PUBLICATION, lagSeconds: 30 }, 50_000)).toBe(true);
    expect(limited.isDue(PUBLICATION, 601_000)).toBe(true);
  });
});
