import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Listing, Page } from '#libs/client';
import { useLoad } from '../core/use-load.js';
import { Loaded } from './states.js';

export const PAGE_SIZE = 50;

interface Props<Item> {
  listing: Listing<Item>;
  page: Page<Item>;
  children: (item: Item) => ComponentChildren;
}

/** A page of a list, and those after it as the person asks for them. */
export function Pages<Item>({ listing, page, children }: Props<Item>): VNode {
  const { items, next } = page;
  return (
    <>
      {items.map(children)}
      {next !== null && (
        <More key={next} listing={listing} after={next}>
          {children}
        </More>
      )}
    </>
  );
}

type MoreProps<Item> = Omit<Props<Item>, 'page'> & { after: string };

function More<Item>(props: MoreProps<Item>): VNode {
  const [isWanted, setWanted] = useState(false);
  if (isWanted) return <Following {...props} />;
  return (
    <button class="more" onClick={() => setWanted(true)}>
      Show more
    </button>
  );
}

function Following<Item>({ listing, after, children }: MoreProps<Item>): VNode {
  const load = useLoad((signal) => listing.page({ after, limit: PAGE_SIZE, signal }), [listing]);
  return (
    <Loaded load={load}>
      {(page) => (
        <Pages listing={listing} page={page}>
          {children}
        </Pages>
      )}
    </Loaded>
  );
}
