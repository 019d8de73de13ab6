import type { VNode } from 'preact';
import { useMemo } from 'preact/hooks';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { useAddress } from '../core/router.js';
import { useLoad } from '../core/use-load.js';
import { PageHead } from '../ui/page-head.js';
import { PAGE_SIZE, Pages } from '../ui/pages.js';
import { Empty, Loaded } from '../ui/states.js';
import { ContextDescription } from './context-description.js';
import { EntryRow } from './entry-row.js';
import { FirstContract } from './first-contract.js';
import { SearchBar, type Filter } from './search-bar.js';

export function Catalogue(): VNode {
  const { searchParams } = useAddress();
  const q = searchParams.get('q') || undefined;
  const context = searchParams.get('context') || undefined;
  const filter = useMemo(() => ({ q, context }), [q, context]);
  const load = useLoad(
    async (signal) => {
      const listing = client.search(filter);
      return { filter, listing, page: await listing.page({ limit: PAGE_SIZE, signal }) };
    },
    [filter],
    { keep: true },
  );
  return (
    <>
      <PageHead title="Catalogue">Every contract that is published or under review.</PageHead>
      <SearchBar filter={filter} />
      {context && <ContextDescription context={context} />}
      <Loaded load={load}>
        {({ filter, listing, page }) =>
          page.items.length === 0 ? (
            <Nothing {...filter} />
          ) : (
            <section class="card catalogue" aria-label="Contracts" aria-busy={load.busy}>
              <div class="card-head entry" aria-hidden="true">
                <span>Subject</span>
                <span>Context</span>
                <span>Format</span>
                <span>Latest</span>
                <span>Open proposals</span>
              </div>
              <Pages listing={listing} page={page}>
                {(entry) => <EntryRow key={entry.subject} entry={entry} search={filter.q} />}
              </Pages>
            </section>
          )
        }
      </Loaded>
    </>
  );
}

function Nothing({ q, context }: Filter): VNode {
  if (!q && !context) return <FirstContract />;
  return (
    <Empty icon="search" title="No contract matches">
      <p>The search looks for part of a subject, a message or a field name.</p>
      <a class="button" href={to.catalogue()}>
        Clear the search
      </a>
    </Empty>
  );
}
