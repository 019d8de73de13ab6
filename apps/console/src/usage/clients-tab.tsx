import type { VNode } from 'preact';
import type { Usage } from '#libs/client';
import { Graph, type GraphNode } from '../contract/graph.js';
import type { Shown } from '../contract/shown.js';
import { client } from '../core/api.js';
import { useLoad } from '../core/use-load.js';
import { capitalized } from '../core/wording.js';
import { Badge } from '../ui/badge.js';
import { Few } from '../ui/few.js';
import { Empty, Loaded } from '../ui/states.js';
import { Time } from '../ui/time.js';
import { Caveat } from './caveat.js';

const REFRESH_MS = 5000;

export function ClientsTab({ entry }: Shown): VNode {
  const { subject, version } = entry;
  const load = useLoad((signal) => client.usage(subject, { signal }), [subject], {
    refreshMs: REFRESH_MS,
  });
  return (
    <>
      <Loaded load={load}>
        {(uses) =>
          uses.length === 0 ? (
            <Empty icon="search" title="No client has asked for it">
              <p>A client shows here within seconds of looking the contract up or reading it.</p>
            </Empty>
          ) : (
            <>
              <Graph
                label="Producers and consumers"
                left={{ title: 'Producers', nodes: nodesOf(uses, 'producer', version) }}
                centre={entry}
                right={{ title: 'Consumers', nodes: nodesOf(uses, 'consumer', version) }}
              />
              <section class="card" aria-label="Clients">
                <Few items={uses} first={50}>
                  {(use) => <UsageRow {...use} />}
                </Few>
              </section>
            </>
          )
        }
      </Loaded>
      <Caveat />
    </>
  );
}

/** One node a client. Those of the version on show come first. */
function nodesOf(uses: Usage[], role: Usage['role'], shown: number): GraphNode[] {
  const byClient = new Map<string, Set<number>>();
  for (const use of uses) {
    if (use.role === role)
      byClient.set(use.client, (byClient.get(use.client) ?? new Set<number>()).add(use.version));
  }
  return Array.from(byClient, ([name, versions]) => ({
    name,
    note: [...versions]
      .sort((a, b) => b - a)
      .map((version) => `v${version}`)
      .join(', '),
    isRemote: !versions.has(shown),
  })).sort((a, b) => Number(a.isRemote) - Number(b.isRemote));
}

function UsageRow({ client: name, caller, version, role, firstSeenAt, lastSeenAt }: Usage): VNode {
  return (
    <div class="list-row spread">
      <div>
        <bdi>{name}</bdi>
        <p class="facts small">
          <span>v{version}</span>
          {caller !== name && (
            <span>
              As <bdi>{caller}</bdi>
            </span>
          )}
          <span>
            First seen <Time at={firstSeenAt} />
          </span>
          <span>
            Last seen <Time at={lastSeenAt} />
          </span>
        </p>
      </div>
      <Badge tone="info">{capitalized(role)}</Badge>
    </div>
  );
}
