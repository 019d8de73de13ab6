import type { Finding } from '#libs/formats';
import { nameOf, type Proposal } from '#libs/registry';
import type { DriftEntry } from '../drift.js';
import { findingList } from './findings.js';
import { code, list } from './markdown.js';

const REPAIR_ADVICE =
  'The base branch may now differ from what is published. `GET /drift` lists where, and ' +
  '`POST /drift/repair` opens a pull request that puts it right.';

const MAX_LIST = 50_000;
const REPAIRS = { missing: 'Adds', changed: 'Restores', extra: 'Removes' };

/** What the registry tells a pull request. */
export const NOTICES = {
  failed: (findings: readonly Finding[]): string =>
    '**Nothing was published or deleted:** what was merged does not pass.\n\n' +
    `${findingList(findings)}\n\n${REPAIR_ADVICE} Then submit the change again.`,

  notReopened: (findings: readonly Finding[]): string =>
    '**This proposal stays rejected:** it no longer passes. Submit the change again.\n\n' +
    findingList(findings),

  withdrawn:
    'This proposal was withdrawn, which is final. Submit the change again if it is needed.',

  mergedThoughWithdrawn: `**Nothing was published or deleted:** this proposal was withdrawn before its merge could apply.\n\n${REPAIR_ADVICE}`,

  mergedElsewhere:
    '**Nothing was published or deleted:** this was merged into another branch than the one ' +
    'that publishes. The proposal counts as rejected. Submit the change again.',

  noContracts: '## Passes: no contract changes\n\nA merge would publish nothing.',

  published: ({ id, changes }: Proposal): string => {
    const done: Record<string, string> = { add: 'Published', delete: 'Deleted', retire: 'Retired' };
    const lines = changes.map((change) => `${done[change.action]} ${code(nameOf(change))}`);
    return `## Applied as proposal ${id}\n\n${list(lines, MAX_LIST).text}`;
  },

  repairOutdated: 'The drift has changed since this repair was made, so it no longer applies.',
};

export function renderRepairBody(entries: readonly DriftEntry[], newLayout?: string): string {
  const lines = entries.map(({ kind, file }) => `${REPAIRS[kind]} ${code(file)}`);
  return [
    newLayout === undefined
      ? '## Makes the branch match the published contracts'
      : `## Moves the published contracts into the ${newLayout} layout, as CONTRACTS_LAYOUT now asks`,
    'Merging this changes the repository alone. It publishes and deletes nothing.',
    list(lines, MAX_LIST).text,
  ].join('\n\n');
}
