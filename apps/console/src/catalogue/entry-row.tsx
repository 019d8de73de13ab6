import type { VNode } from 'preact';
import type { CatalogueEntry } from '#libs/client';
import { to } from '../core/addresses.js';
import { splitSubject } from '../core/subject.js';
import { FORMATS } from '../core/wording.js';
import { Badge } from '../ui/badge.js';
import { Icon } from '../ui/icon.js';
import { contextName } from './search-bar.js';

const PROPOSALS_SHOWN = 3;

export function EntryRow({ entry, search }: { entry: CatalogueEntry; search?: string }): VNode {
  const { subject, context, schemaType, latest, openProposals, matches } = entry;
  const moreProposals = openProposals.length - PROPOSALS_SHOWN;
  return (
    <div class="list-row entry">
      <div class="row">
        <a class="row-link" href={to.contract(subject)} data-stop>
          <Found text={splitSubject(subject).name} search={search} />
        </a>
        {latest?.deprecated && <Badge tone="warn">Deprecated</Badge>}
        {entry.retired && <Badge tone="warn">Retired</Badge>}
        {matches.map((name) => (
          <code class="match">
            <Found text={name} search={search} />
          </code>
        ))}
      </div>
      <bdi class="muted">{contextName(context)}</bdi>
      <span class="muted">{FORMATS[schemaType].name}</span>
      {latest ? (
        <span class="row">
          v{latest.version} <code class="muted">{latest.semver}</code>
        </span>
      ) : (
        <span class="muted">None yet</span>
      )}
      <span class="row">
        {openProposals.slice(0, PROPOSALS_SHOWN).map((id) => (
          <a class="badge open" href={to.proposal(id)} aria-label={`Open proposal #${id}`}>
            <Icon name="open" />#{id}
          </a>
        ))}
        {moreProposals > 0 && <span class="muted">+{moreProposals}</span>}
      </span>
    </div>
  );
}

function Found({ text, search = '' }: { text: string; search?: string }): VNode {
  const wanted = search.trim().toLowerCase();
  const start = wanted ? text.toLowerCase().indexOf(wanted) : -1;
  if (start === -1) return <bdi>{text}</bdi>;
  const end = start + wanted.length;
  return (
    <bdi>
      {text.slice(0, start)}
      <mark>{text.slice(start, end)}</mark>
      {text.slice(end)}
    </bdi>
  );
}
