import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';

const STEP = 200;

interface Props<Item> {
  items: readonly Item[];
  first: number;
  children: (item: Item) => ComponentChildren;
}

/** The first items of a list that would otherwise push the rest of the page out of sight. */
export function Few<Item>({ items, first, children }: Props<Item>): VNode {
  const [shown, setShown] = useState(first);
  const hidden = items.length - shown;
  return (
    <>
      {items.slice(0, shown).map(children)}
      {hidden > 0 && (
        <button class="more" onClick={() => setShown(shown + STEP)}>
          Show {hidden > STEP && `${STEP} of `}
          {hidden.toLocaleString('en')} more
        </button>
      )}
    </>
  );
}
