import type { VNode } from 'preact';
import type { HistoryEntry } from '#libs/client';
import { to } from '../core/addresses.js';
import { Badge, STATE_TONES, StateBadge } from '../ui/badge.js';
import { Few } from '../ui/few.js';
import { ProposalLinks } from '../ui/names.js';
import { Time } from '../ui/time.js';
import { latestOf, type Shown } from './shown.js';

export function VersionsTab({ history }: Shown): VNode {
  const latest = latestOf(history);
  return (
    <section class="card" aria-label="Versions">
      <Few items={history.toReversed()} first={50}>
        {(entry) => <Version entry={entry} isLatest={entry === latest} />}
      </Few>
    </section>
  );
}

function Version({ entry, isLatest }: { entry: HistoryEntry; isLatest: boolean }): VNode {
  const { subject, version, semver, state, id, proposal, approvers, publishedAt } = entry;
  return (
    <div class={`list-row moment ${STATE_TONES[state]}`}>
      <div>
        <div class="row">
          <a class="row-link" href={to.contract(subject, version)} data-stop>
            v{version}
          </a>
          <code class="muted">{semver}</code>
          <StateBadge state={state} />
          {isLatest && <Badge tone="info">Latest</Badge>}
          {entry.deprecation && <Badge tone="warn">Deprecated</Badge>}
          {entry.disabled && <Badge tone="bad">Disabled</Badge>}
          {entry.deletion && <Badge tone="warn">Deletion proposed</Badge>}
        </div>
        <p class="facts small">
          <span>
            {publishedAt ? 'Published' : 'Submitted'} <Time at={publishedAt ?? entry.createdAt} />
          </span>
          {approvers.length > 0 && <span>Approved by {approvers.join(', ')}</span>}
          {id !== null && <span>Schema id {id}</span>}
          {proposal ? <ProposalLinks {...proposal} /> : <span>Not reviewed</span>}
        </p>
      </div>
      <a class="button" href={to.diff(subject, version)} aria-label={`Diff of v${version}`}>
        Diff
      </a>
    </div>
  );
}
