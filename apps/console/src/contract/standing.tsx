import type { VNode } from 'preact';
import type { VersionState } from '#libs/client';
import { to } from '../core/addresses.js';
import { STATE_TONES } from '../ui/badge.js';
import { Notice } from '../ui/notice.js';
import { Time } from '../ui/time.js';
import { latestOf, type Shown } from './shown.js';

const UNSERVED: Record<Exclude<VersionState, 'published'>, string> = {
  pending: 'It is published when its proposal is merged.',
  rejected: 'Its proposal was rejected.',
  withdrawn: 'Its proposal was withdrawn.',
  failed: 'What was merged did not pass. Its proposal says why.',
  deleted: 'It was deleted. Its schema id still resolves, so old records can be read.',
};

/** What somebody should know before they depend on this version. */
export function Standing({ entry, history }: Shown): VNode {
  const { subject, version, state, deprecation, disabled, deletion, retiredAt } = entry;
  const latest = latestOf(history);
  const toLatest = latest && latest !== entry && (
    <a class="button" href={to.contract(subject)}>
      Go to the latest, v{latest.version}
    </a>
  );
  return (
    <>
      {state !== 'published' && (
        <Notice tone={STATE_TONES[state]} title={`v${version} is not served`} actions={toLatest}>
          <p>{UNSERVED[state]}</p>
        </Notice>
      )}
      {retiredAt && (
        <Notice tone="warn" title="This contract is retired">
          <p>
            It left the current tree <Time at={retiredAt} />, and takes no new importers. Its
            versions and ids still resolve. A new version brings it back.
          </p>
        </Notice>
      )}
      {deprecation && (
        <Notice tone="warn" title={`v${version} is deprecated`}>
          <p class="prose">{deprecation.reason}</p>
          {deprecation.successor && <p>Successor: {deprecation.successor}</p>}
        </Notice>
      )}
      {disabled && (
        <Notice tone="bad" title={`v${version} is disabled`}>
          <p>It is not served until an admin enables it. Its schema id still resolves.</p>
        </Notice>
      )}
      {deletion && (
        <Notice tone="warn" title={`v${version} may be deleted`}>
          <p>
            It is served until <a href={to.proposal(deletion.id)}>proposal {deletion.id}</a> is
            merged.
          </p>
        </Notice>
      )}
    </>
  );
}
