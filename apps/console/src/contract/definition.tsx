import type { ComponentChild, VNode } from 'preact';
import type { Definition, SchemaType } from '#libs/client';
import { Badge } from '../ui/badge.js';
import { Few } from '../ui/few.js';
import { reveal } from '../ui/reveal.js';

const MESSAGE_WORDS: Record<SchemaType, string> = {
  PROTOBUF: 'message',
  AVRO: 'record',
  JSON: 'object',
};

interface Props {
  definition: Definition;
  schemaType: SchemaType;
  /** Of every definition in the file. A type among them becomes a link. */
  names: Set<string>;
  /** The address of the file. */
  source: string;
  isTarget: boolean;
}

export function anchorOf(name: string): string {
  return `#${encodeURIComponent(name.toWellFormed())}`;
}

export function DefinitionCard({ definition, schemaType, names, source, isTarget }: Props): VNode {
  const { kind, name, comment, deprecated, line, members } = definition;
  return (
    <article
      class={`card definition ${isTarget ? 'target' : ''}`}
      ref={isTarget ? reveal : undefined}
    >
      <div class="card-head">
        <h2 class="row">
          <span class="syntax-keyword">
            {kind === 'message' ? MESSAGE_WORDS[schemaType] : kind}
          </span>
          <bdi>{name}</bdi>
          {deprecated && <Badge tone="warn">Deprecated</Badge>}
        </h2>
        {line !== null && <a href={`${source}#L${line}`}>Line {line}</a>}
      </div>
      {comment && <p class="prose">{comment}</p>}
      <Few items={members} first={200}>
        {(member) => <Member member={member} names={names} />}
      </Few>
    </article>
  );
}

function Member(props: { member: Definition['members'][number]; names: Set<string> }): VNode {
  const { name, number, type, comment, deprecated } = props.member;
  const linked = (word: string): ComponentChild =>
    props.names.has(word) ? <a href={anchorOf(word)}>{word}</a> : word;
  return (
    <div class="member">
      <code>
        <b>{name}</b>
        {number !== null && <span class="muted"> = {number}</span>}
      </code>
      {type && <code class="muted">{type.split(/([\w.$-]+)/).map(linked)}</code>}
      <p class="prose">
        {deprecated && <Badge tone="warn">Deprecated</Badge>} {comment}
      </p>
    </div>
  );
}
