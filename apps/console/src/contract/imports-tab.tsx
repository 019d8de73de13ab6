import type { VNode } from 'preact';
import type { Importer, VersionKey } from '#libs/client';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { useLoad } from '../core/use-load.js';
import { Empty, Loaded } from '../ui/states.js';
import { Graph, type GraphNode } from './graph.js';
import type { Shown } from './shown.js';

/** Imports are pinned, so what imports a contract often imports an older version of it. */
const OTHER_VERSIONS_ASKED = 10;

export function ImportsTab({ entry, history }: Shown): VNode {
  const load = useLoad((signal) => loadImporters({ entry, history }, signal), [entry]);
  const imports = entry.references.map((reference) =>
    linkTo(reference, reference.name === reference.subject ? '' : `as ${reference.name}`),
  );
  return (
    <Loaded load={load}>
      {(importers) =>
        imports.length + importers.length === 0 ? (
          <Empty icon="file" title="It stands alone">
            <p>It imports no other contract, and none imports it.</p>
          </Empty>
        ) : (
          <Graph
            label="Imports"
            left={{ title: 'Imports', nodes: imports }}
            centre={entry}
            right={{ title: 'Imported by', nodes: importers }}
          />
        )
      }
    </Loaded>
  );
}

async function loadImporters({ entry, history }: Shown, signal: AbortSignal): Promise<GraphNode[]> {
  const published = history.filter(({ state }) => state === 'published').reverse();
  const others = published.filter((other) => other !== entry).slice(0, OTHER_VERSIONS_ASKED);
  const asked = published.includes(entry) ? [entry, ...others] : others;
  const lists = await Promise.all(
    asked.map(async ({ subject, version }) => {
      const importers = await client.importers(subject, version, { signal });
      return importers.map((found) => nodeOf(found, version === entry.version ? null : version));
    }),
  );
  return lists.flat().sort((a, b) => Number(a.isRemote) - Number(b.isRemote));
}

function nodeOf({ subject, version, state, direct }: Importer, other: number | null): GraphNode {
  const notes = [state === 'pending' && state, !direct && 'indirectly', other && `on v${other}`];
  const note = notes.filter(Boolean).join(', ');
  return { ...linkTo({ subject, version }, note), isRemote: !direct || other !== null };
}

function linkTo({ subject, version }: VersionKey, note: string): GraphNode {
  const href = to.contract(subject, version, 'imports');
  return { name: subject, href, note: `v${version}${note && ` · ${note}`}` };
}
