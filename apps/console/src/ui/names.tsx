import type { VNode } from 'preact';
import type { ProposalLink, VersionKey } from '#libs/client';
import { to } from '../core/addresses.js';
import { DEFAULT_CONTEXT, splitSubject } from '../core/subject.js';
import { Icon } from './icon.js';

/** `bdi` keeps a name's direction marks from reordering the text around it. */
export function SubjectName({ subject }: { subject: string }): VNode {
  const { context, name } = splitSubject(subject);
  return (
    <bdi>
      {context !== DEFAULT_CONTEXT && <span class="context">:{context}:</span>}
      {name}
    </bdi>
  );
}

export function VersionLink({ subject, version }: VersionKey): VNode {
  return (
    <a href={to.contract(subject, version)}>
      <SubjectName subject={subject} /> v{version}
    </a>
  );
}

export function PullLink(props: { url: string | null; class?: string }): VNode | null {
  const { url } = props;
  if (url === null || !/^https?:\/\//.test(url)) return null;
  return (
    <a class={props.class} href={url} target="_blank" rel="noreferrer">
      Pull request {/\/(\d+)$/.exec(url)?.[1]} <Icon name="external" />
    </a>
  );
}

export function ProposalLinks({ id, url }: Pick<ProposalLink, 'id' | 'url'>): VNode {
  return (
    <>
      <a href={to.proposal(id)}>Proposal {id}</a>
      <PullLink url={url} />
    </>
  );
}
