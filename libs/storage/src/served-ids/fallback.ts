import { isUnavailable } from '../database/index.js';
import type { ServedIds } from './served-ids.js';

export interface Copy<Answer> {
  answer: Answer;
  /** The cache tags of the rows that it was made from. */
  tags: readonly string[] | 'only in an outage';
}

/** A connection that has gone silent takes seconds to fail, and a read need not wait for that. */
const PATIENCE_MS = 500;

/**
 * The database's answer. The copy's, if there is one, where the database is unavailable, or where
 * it is slow and no change to those rows is known.
 */
export function orCopy<Answer>(
  asked: Promise<Answer>,
  served: Pick<ServedIds, 'isCurrent'>,
  findCopy: () => Copy<Answer> | undefined,
): Promise<Answer> {
  let timer: NodeJS.Timeout | undefined;
  const impatient = new Promise<Answer>((resolve) => {
    timer = setTimeout(() => {
      const copy = findCopy();
      if (copy === undefined || copy.tags === 'only in an outage') return;
      if (copy.tags.every((tag) => served.isCurrent(tag))) resolve(copy.answer);
    }, PATIENCE_MS);
  });
  const patient = asked.catch((error: unknown) => {
    const copy = isUnavailable(error) ? findCopy() : undefined;
    if (copy === undefined) throw error;
    return copy.answer;
  });
  return Promise.race([patient, impatient]).finally(() => clearTimeout(timer));
}
