import { expect, it } from '@jest/globals';
import { KAFKA_REQUIREMENTS, KAFKA_START_TIMEOUT_MS } from '../support/kafka.js';
import { describeNeeding } from '../support/requirements.js';
import { runFaults } from './run.js';
import { EVERY_STORY } from './stories.js';

describeNeeding(KAFKA_REQUIREMENTS, 'two APIs and two readers', () => {
  it(
    'keep every invariant through every story and every fault',
    async () => {
      const options = { proposals: EVERY_STORY, seed: 1, patienceMs: 120_000, log() {} };
      const { violations, figures } = await runFaults({ ...options, layout: 'versions' });
      expect(violations).toEqual([]);
      expect(figures.proposals).toBe(EVERY_STORY);
      for (const name of ['merged', 'GitHub faults', 'webhooks lost', 'reads answered']) {
        expect(figures[name]).toBeGreaterThan(0);
      }
    },
    KAFKA_START_TIMEOUT_MS,
  );
});
