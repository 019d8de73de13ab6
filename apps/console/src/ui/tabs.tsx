import type { VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';

export interface Tab {
  label: string;
  href: string;
  current: boolean;
  count?: string | number;
}

export function Tabs({ label, tabs }: { label: string; tabs: Tab[] }): VNode {
  const strip = useRef<HTMLElement>(null);
  // On a narrow screen the strip scrolls, and the current tab may be beyond its edge.
  useEffect(() => {
    const current = strip.current?.querySelector<HTMLElement>('[aria-current]');
    if (current) strip.current?.scrollTo(current.offsetLeft - strip.current.clientWidth / 2, 0);
  }, []);
  return (
    <nav class="tabs" aria-label={label} ref={strip}>
      {tabs.map(({ label, href, current, count }) => (
        <a key={label} href={href} aria-current={current ? 'page' : undefined}>
          {label}
          {count ? <span class="count">{count}</span> : null}
        </a>
      ))}
    </nav>
  );
}
