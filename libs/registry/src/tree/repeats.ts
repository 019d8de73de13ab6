import type { Finding } from '#libs/formats';
import type { Grades } from '../checks/grading.js';
import { isError } from '../model/findings.js';

/**
 * The findings that only repeat, in an importer, a cause that another file of the proposal reports.
 * One stays if it blocks where the other does not.
 */
export function repeatedFindings(files: readonly Pick<Grades, 'causes'>[]): Set<Finding> {
  const all = files.flatMap(({ causes }) => [...causes]);
  const blocksAlready = new Map<string, boolean>();
  const note = (finding: Finding, cause: string): void => {
    blocksAlready.set(cause, blocksAlready.get(cause) === true || isError(finding));
  };
  for (const [finding, { cause, isImported }] of all) if (!isImported) note(finding, cause);

  const repeated = new Set<Finding>();
  for (const [finding, { cause, isImported }] of all) {
    if (!isImported) continue;
    const blocks = blocksAlready.get(cause);
    if (blocks === true || (blocks === false && !isError(finding))) repeated.add(finding);
    else note(finding, cause);
  }
  return repeated;
}
