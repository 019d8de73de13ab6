import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import type { Proposal, ProposalState } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { useAddress } from '../core/router.js';
import { useSession } from '../core/session.js';
import { useLoad } from '../core/use-load.js';
import { capitalized } from '../core/wording.js';
import { Badge, STATE_TONES } from '../ui/badge.js';
import { isError, tally } from '../ui/findings.js';
import { Icon } from '../ui/icon.js';
import { PullLink } from '../ui/names.js';
import { PageHead } from '../ui/page-head.js';
import { PAGE_SIZE, Pages } from '../ui/pages.js';
import { Empty, Loaded } from '../ui/states.js';
import { Tabs } from '../ui/tabs.js';
import { Time } from '../ui/time.js';
import { isStuck } from './trouble.js';

const STATES: ProposalState[] = ['open', 'merged', 'failed', 'rejected', 'withdrawn'];
const REFRESH_MS = 15_000;

export function Queue(): VNode {
  const asked = useAddress().searchParams.get('state');
  const state = STATES.find((known) => known === asked) ?? 'open';
  const listing = useMemo(() => client.proposals({ state, order: 'desc' }), [state]);
  const load = useLoad((signal) => listing.page({ limit: PAGE_SIZE, signal }), [listing], {
    refreshMs: state === 'open' ? REFRESH_MS : undefined,
  });
  const tabs = STATES.map((each) => ({
    label: capitalized(each),
    href: to.proposals(each),
    current: each === state,
  }));
  return (
    <>
      <PageHead title="Review">A proposal changes what is served only when it is merged.</PageHead>
      <Tabs label="States" tabs={tabs} />
      <Loaded load={load}>
        {(page) =>
          page.items.length === 0 ? (
            <Empty icon="good" title={`No ${state} proposals`}>
              {state === 'open' && <p>Each submission waits here for its review.</p>}
            </Empty>
          ) : (
            <section class="card" aria-label="Proposals">
              <Pages listing={listing} page={page}>
                {(proposal) => <QueueRow key={proposal.id} proposal={proposal} />}
              </Pages>
            </section>
          )
        }
      </Loaded>
    </>
  );
}

function QueueRow({ proposal }: { proposal: Proposal }): VNode {
  const { id, state, title, description, proposer, createdAt, findings, url } = proposal;
  const { review } = useSession();
  return (
    <div class={`list-row queued ${STATE_TONES[state]}`}>
      <Icon name={STATE_TONES[state]} />
      <div>
        <a class="row-link" href={to.proposal(id)} data-stop>
          {title}
        </a>
        <p class="facts small">
          <span>#{id}</span>
          <span>
            <bdi>{proposer}</bdi>, <Time at={createdAt} />
          </span>
          <PullLink url={url} />
          {description && <span class="clipped">{description.slice(0, 200)}</span>}
        </p>
      </div>
      <div class="row">
        {isStuck(proposal, review) && <Badge tone="bad">Stuck</Badge>}
        {proposal.breakingReason && <Badge tone="bad">Deliberate break</Badge>}
        {findings.length > 0 && (
          <Badge tone={findings.some(isError) ? 'bad' : 'warn'}>{tally(findings)}</Badge>
        )}
      </div>
    </div>
  );
}
