import type { VNode } from 'preact';
import type { Proposal, Session } from '#libs/client';
import { useSession } from '../core/session.js';
import { Notice } from '../ui/notice.js';

const PULL_REQUEST_DUE_MS = 120_000;

export function isStuck(proposal: Proposal, review: Session['review']): boolean {
  const { state, lastError, url, createdAt } = proposal;
  const isOverdue = url === null && Date.now() - Date.parse(createdAt) > PULL_REQUEST_DUE_MS;
  return state === 'open' && (lastError !== null || (review === 'github' && isOverdue));
}

/** Why an open proposal is not moving, and what to do about it. */
export function Trouble({ proposal }: { proposal: Proposal }): VNode | null {
  const { review } = useSession();
  if (!isStuck(proposal, review)) return null;
  const { lastError } = proposal;
  return (
    <Notice tone="bad" title="This proposal is stuck">
      <p class="prose">{lastError ?? 'Its pull request has not opened. The reader may be down.'}</p>
      <p>
        Nothing is lost, and it goes on by itself once the cause is gone. An operator can find the
        cause with <code>contracts doctor</code> and the reader's log.
      </p>
    </Notice>
  );
}
