import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ChangeDetails, Finding, ProposalDetails } from '#libs/client';
import { Diff } from '../code/diff.js';
import { to } from '../core/addresses.js';
import { useAddress } from '../core/router.js';
import { count } from '../core/wording.js';
import { Additions } from '../ui/additions.js';
import { Badge, ChangeBadge } from '../ui/badge.js';
import { Blocks } from '../ui/blocks.js';
import { Few } from '../ui/few.js';
import { FindingList, isWithin } from '../ui/findings.js';
import { SubjectName, VersionLink } from '../ui/names.js';
import { reveal } from '../ui/reveal.js';
import { Served } from './served.js';

/** `#F2` is the address of the second file, and `#F2L14` of a line in it. */
const ANCHOR = /^#F(\d+)(?:L(\d+))?$/;

export function ProposalFindings({ state, findings, changes }: ProposalDetails): VNode {
  function place(finding: Finding): VNode | undefined {
    const index = changes.findIndex(({ subject }) => subject === finding.subject);
    const change = changes[index];
    const file = changes.length > 1 ? finding.subject : undefined;
    // The lines of a failed proposal are those of what was merged, which is not shown here.
    if (change && state !== 'failed' && isWithin(change.path, finding)) {
      const text = file ? `${file}:${finding.line}` : `Line ${finding.line}`;
      return <a href={`#F${index + 1}L${finding.line}`}>{text}</a>;
    }
    const text = [finding.path ?? file, finding.line].filter(Boolean).join(':');
    return text ? <span>{text}</span> : undefined;
  }
  return <FindingList findings={findings} place={place} />;
}

/** A change with its place among all, which its address names. */
type Numbered = [index: number, change: ChangeDetails];

export function Changes({ changes }: { changes: ChangeDetails[] }): VNode {
  const numbered = [...changes.entries()];
  const edited = numbered.filter(([, change]) => !isFolded(change));
  const followers = numbered.filter(([, change]) => isFolded(change));
  return (
    <>
      {edited.length > 2 && <FileList changes={edited} />}
      <ChangeCards changes={edited} />
      {followers.length > 0 && <Followers changes={followers} />}
    </>
  );
}

/** A follower stays in view if it brings in anything that no reviewer has seen. */
function isFolded({ follows, served }: ChangeDetails): boolean {
  const { rules, metadata, path, references } = served;
  const isUnseen =
    Boolean(rules || metadata || path) || references.some(({ review }) => review === 'none');
  return follows !== undefined && !isUnseen;
}

/** The place in `changes` of the file that the address points at or -1, and its line or 0. */
function useTarget(changes: Numbered[]): { wanted: number; line: number } {
  const [, file, line = 0] = ANCHOR.exec(useAddress().hash) ?? [];
  return { wanted: changes.findIndex(([index]) => index + 1 === Number(file)), line: Number(line) };
}

function ChangeCards({ changes }: { changes: Numbered[] }): VNode {
  const { wanted, line } = useTarget(changes);
  return (
    <Blocks items={changes} size={5} height={400} wanted={wanted}>
      {([, change], place) => (
        <Change change={change} target={place === wanted ? line : undefined} />
      )}
    </Blocks>
  );
}

function Followers({ changes }: { changes: Numbered[] }): VNode {
  const [isOpen, setOpen] = useState(false);
  const isShown = useTarget(changes).wanted >= 0 || isOpen;
  const what = changes.length === 1 ? 'follows its imports' : 'follow their imports';
  return (
    <>
      <details
        class="card followers"
        open={isShown}
        onToggle={(event) => setOpen(event.currentTarget.open)}
      >
        <summary>
          {count(changes.length, 'unchanged file')} {what}
        </summary>
        <p class="list-row muted">
          Each gets a new version only because a file that it imports does.
        </p>
      </details>
      {isShown && <ChangeCards changes={changes} />}
    </>
  );
}

function FileList({ changes }: { changes: Numbered[] }): VNode {
  return (
    <nav class="card" aria-label="Files">
      <h2 class="card-head">{changes.length} files</h2>
      <Few items={changes} first={6}>
        {([index, change]) => (
          <div class="list-row spread">
            <a class="row-link" href={`#F${index + 1}`}>
              <SubjectName subject={change.subject} /> v{change.version}
            </a>
            <Effect {...change} />
          </div>
        )}
      </Few>
    </nav>
  );
}

/** `target` is the line that the address points at, or 0 for the file as a whole. */
function Change({ change, target }: { change: ChangeDetails; target: number | undefined }): VNode {
  const { action, schemaType, path, schema, base, findings, additions, carried } = change;
  const [before, after] = action === 'add' ? [base?.schema ?? '', schema] : [schema, ''];
  return (
    <article class={target === 0 ? 'card target' : 'card'} ref={target === 0 ? reveal : undefined}>
      <div class="card-head">
        <h2>
          <VersionLink {...change} />
        </h2>
        <Effect {...change} />
      </div>
      <Additions additions={additions} />
      {carried.map(({ version, state, proposalId, additions }) => (
        <p class="carried">
          <b>
            Carried from {state} v{version}
          </b>
          {proposalId !== null && (
            <>
              {' '}
              (<a href={to.proposal(proposalId)}>proposal {proposalId}</a>)
            </>
          )}
          : {additions.join('; ')}
        </p>
      ))}
      <Served {...change.served} />
      <Diff
        type={schemaType}
        before={before}
        after={after}
        findings={findings.filter((finding) => isWithin(path, finding))}
        target={target}
      />
    </article>
  );
}

function Effect({ action, base, semver, change, follows }: ChangeDetails): VNode {
  return (
    <span class="row">
      <code class="muted">{base ? `${base.semver} → ${semver}` : semver}</code>
      {change && <ChangeBadge of={change} />}
      {action === 'delete' && <Badge tone="bad">Deletion</Badge>}
      {action === 'retire' && <Badge tone="warn">Retirement</Badge>}
      {follows && <Badge>Follower</Badge>}
      {action === 'add' && !base && <Badge tone="info">New</Badge>}
    </span>
  );
}
