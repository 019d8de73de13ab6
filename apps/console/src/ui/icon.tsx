import type { VNode } from 'preact';

const RING = 'M14.2 8A6.2 6.2 0 1 1 1.8 8a6.2 6.2 0 0 1 12.4 0';

const PATHS = {
  check: 'm3.5 8.4 3 3 6-6.8',
  good: `${RING}M5.4 8.2l1.8 1.8 3.4-3.8`,
  bad: `${RING}M5.9 5.9l4.2 4.2m0-4.2-4.2 4.2`,
  info: `${RING}M8 7.5V11M8 5v.1`,
  neutral: `${RING}M5.5 8h5`,
  open: `${RING}M9 8a1 1 0 1 1-2 0 1 1 0 0 1 2 0`,
  warn: 'M8 2.2 14.4 13.4H1.6ZM8 6.6v3M8 11.4v.1',
  search: 'M11.5 7a4.5 4.5 0 1 1-9 0 4.5 4.5 0 0 1 9 0m-1.2 3.3L14 14',
  plus: 'M8 3v10M3 8h10',
  copy: 'M5.5 5.5h8v8h-8ZM10.5 3V2.5h-8v8H3',
  external: 'M6.5 3.5h-3v9h9v-3M9.5 2.5h4v4m0-4L8 8',
  arrow: 'M3 8h10M9 4l4 4-4 4',
  file: 'M3.5 1.8h6l3 3v9.4h-9ZM9.2 2v3.2h3.2',
  theme: `${RING}M8 2v12M8 5l2.4-2.4M8 8.5l4.6-4.6M8 12l5.8-5.8`,
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
      <path d={PATHS[name]} />
    </svg>
  );
}
