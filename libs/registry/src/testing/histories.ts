import type { VersionEntry, VersionHistory } from '../model/version-history.js';

/** From entries such as `published 1.0.0`. `disabled` and `leaving` ones are published. */
export function historyOf(...described: string[]): VersionHistory {
  const entries = described.map((text, index) => {
    const [kind = '', semver = '1.0.0'] = text.split(' ');
    const version = index + 1;
    const action = ({ pending: 'add', leaving: 'delete' } as Record<string, string>)[kind];
    return {
      ...{ subject: 's', version, semver, digest: `${version}`, path: `${version}.proto` },
      ...{ metadata: null, ruleSet: null, deprecation: null, disabled: kind === 'disabled' },
      state: ['disabled', 'leaving'].includes(kind) ? 'published' : kind,
      open: action ? { action, proposalId: version } : null,
    } as VersionEntry;
  });
  return {
    subject: 's',
    caseCollisionIndex: 0,
    isImported: false,
    lastVersion: entries.length,
    entries,
  } as VersionHistory;
}
