import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import type { Proposal } from '#libs/client';
import { client } from '../core/api.js';
import { useLoad } from '../core/use-load.js';
import { StateBadge } from '../ui/badge.js';
import { PullLink } from '../ui/names.js';
import { PageHead } from '../ui/page-head.js';
import { Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Affected } from './affected.js';
import { Changes, ProposalFindings } from './changes.js';
import { Trouble } from './trouble.js';
import { Verdict } from './verdict.js';

const REFRESH_MS = 3000;

/** The summary is cheap, so it is what is watched; the details load again when it changes. */
export function ProposalPage({ id }: { id: number }): VNode {
  const [isOpen, setOpen] = useState(false);
  const summary = useLoad((signal) => client.proposal(id, { signal }), [id], {
    refreshMs: isOpen ? REFRESH_MS : undefined,
  });
  const state = summary.value?.state;
  useEffect(() => setOpen(state === 'open'), [state]);
  return (
    <>
      {summary.value ? <Head {...summary.value} /> : <PageHead title={`Proposal ${id}`} />}
      <Loaded load={summary}>{(proposal) => <Body proposal={proposal} />}</Loaded>
    </>
  );
}

function Head({
  id,
  title,
  state,
  proposer,
  proposerOwner,
  createdAt,
  branch,
  url,
}: Proposal): VNode {
  const heading = (
    <>
      <bdi>{title}</bdi> <span class="context">#{id}</span>
    </>
  );
  return (
    <PageHead title={title} heading={heading} badges={<StateBadge state={state} />}>
      <span>
        Proposed by <bdi>{proposer}</bdi> {proposerOwner && `(@${proposerOwner})`}{' '}
        <Time at={createdAt} />
      </span>
      {branch && <code>{branch}</code>}
      <PullLink url={url} />
    </PageHead>
  );
}

function Body({ proposal }: { proposal: Proposal }): VNode {
  const { id, state, findings, approvers } = proposal;
  const load = useLoad(
    (signal) => client.proposalDetails(id, { signal, timeoutMs: 0 }),
    [id, state, findings.length, approvers.length],
    { keep: true },
  );
  return (
    <Loaded load={load}>
      {(details) => (
        <>
          <Verdict proposal={{ ...details, url: proposal.url }} />
          <Trouble proposal={proposal} />
          <Statement title="Reason for the deliberate break" text={details.breakingReason} />
          <Statement title="Description" text={details.description} />
          <ProposalFindings {...details} />
          <Affected changes={details.changes} />
          <Changes changes={details.changes} />
        </>
      )}
    </Loaded>
  );
}

function Statement({ title, text }: { title: string; text: string | null }): VNode | null {
  if (text === null) return null;
  return (
    <section class="card" aria-label={title}>
      <h2 class="card-head">{title}</h2>
      <p class="prose statement">{text}</p>
    </section>
  );
}
