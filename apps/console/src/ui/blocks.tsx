import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';

interface Props<Item> {
  items: readonly Item[];
  /** Items in a block. */
  size: number;
  /** The pixels that an item is expected to take. */
  height: number;
  /** The index of an item that must be drawn now, so that the page can scroll to it. */
  wanted?: number;
  /** Cheap text that stands in for a block, which the browser's search can find. */
  preview?: (items: readonly Item[]) => string;
  children: (item: Item, index: number) => ComponentChildren;
}

/** A list of any length: each block of it is drawn when it first comes near the screen. */
export function Blocks<Item>(props: Props<Item>): VNode {
  const { items, size, height, wanted = 0, preview, children } = props;
  const starts = Array.from({ length: Math.ceil(items.length / size) }, (_, n) => n * size);
  return (
    <>
      {starts.map((start) => {
        const own = items.slice(start, start + size);
        return (
          <Block
            key={start}
            height={own.length * height}
            isWanted={Math.abs(wanted - start - size / 2) <= size}
            preview={preview?.(own)}
            draw={() => own.map((item, index) => children(item, start + index))}
          />
        );
      })}
    </>
  );
}

interface BlockProps {
  height: number;
  isWanted: boolean;
  preview: string | undefined;
  draw: () => ComponentChildren;
}

function Block({ height, isWanted, preview, draw }: BlockProps): VNode {
  const gap = useRef<HTMLDivElement>(null);
  const [wasNear, setWasNear] = useState(isWanted);
  useEffect(() => {
    if (gap.current === null) return setWasNear(true);
    const observer = new IntersectionObserver(
      (entries) => entries.some(({ isIntersecting }) => isIntersecting) && setWasNear(true),
      { rootMargin: '1000px' },
    );
    observer.observe(gap.current);
    return () => observer.disconnect();
  }, [wasNear, isWanted]);
  if (wasNear || isWanted) return <>{draw()}</>;
  return (
    <div class="undrawn" ref={gap} style={{ height: `${height}px` }}>
      {preview}
    </div>
  );
}
