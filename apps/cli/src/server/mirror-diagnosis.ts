import type { Diagnosis } from '#libs/review';
import { readMirrorStatus, type Database } from '#libs/storage';

const PART = 'Mirror';
/** A shorter lag is the mirror at work. */
const LONG_LAG_SECONDS = 60;

/** What the readers have recorded of the mirror. */
export async function diagnoseMirroring(database: Database | undefined): Promise<Diagnosis[]> {
  const status = database && (await readMirrorStatus(database));
  if (status === undefined) return [];
  const { waiting, lagSeconds, refusals, unapproved } = status;
  const details = [
    lagSeconds > LONG_LAG_SECONDS &&
      `Changes that wait: ${waiting}, the oldest for ${lagSeconds} s.`,
    refusals.length > 0 && `Versions that it refuses: ${refusals.length}.`,
    unapproved.length > 0 && `Versions there that no merge approved: ${unapproved.length}.`,
  ];
  const advice = '`contracts mirror` has the details.';
  return details.flatMap((detail) =>
    detail ? { part: PART, status: 'warning', detail, advice } : [],
  );
}
