import type { VNode } from 'preact';
import type { Outline } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { useAddress } from '../core/router.js';
import { useLoad } from '../core/use-load.js';
import { Blocks } from '../ui/blocks.js';
import { Few } from '../ui/few.js';
import { Empty, Loaded } from '../ui/states.js';
import { anchorOf, DefinitionCard } from './definition.js';
import type { Shown } from './shown.js';

export function DocsTab({ entry }: Shown): VNode {
  const { subject, version } = entry;
  const load = useLoad(
    (signal) => client.outline(subject, version, { preview: true, signal }),
    [subject, version],
  );
  return <Loaded load={load}>{(outline) => <Docs outline={outline} entry={entry} />}</Loaded>;
}

function Docs({ outline, entry }: { outline: Outline; entry: Shown['entry'] }): VNode {
  const { namespace, comment, definitions } = outline;
  const { hash } = useAddress();
  const source = to.contract(entry.subject, entry.version);
  if (definitions.length === 0) {
    return (
      <Empty icon="file" title="Nothing to document">
        <p>This version defines no messages, enums or services.</p>
      </Empty>
    );
  }
  const names = new Set(definitions.map(({ name }) => name));
  const target = definitions.findIndex(({ name }) => anchorOf(name) === hash);
  return (
    <div class="docs">
      <nav aria-label="Definitions">
        <Few items={definitions} first={100}>
          {({ name }) => <a href={anchorOf(name)}>{name}</a>}
        </Few>
      </nav>
      <div class="stack">
        {(namespace ?? comment) && (
          <div>
            {namespace && <h2>{namespace}</h2>}
            {comment !== definitions[0]?.comment && <p class="prose muted">{comment}</p>}
          </div>
        )}
        <Blocks items={definitions} size={10} height={240} wanted={target}>
          {(definition, index) => (
            <DefinitionCard
              definition={definition}
              schemaType={entry.schemaType}
              names={names}
              source={source}
              isTarget={index === target}
            />
          )}
        </Blocks>
      </div>
    </div>
  );
}
