import type { VNode } from 'preact';

const RELATIVE = new Intl.RelativeTimeFormat('en', { numeric: 'auto' });
const DAY = new Intl.DateTimeFormat('en', { dateStyle: 'medium' });

export function Time({ at }: { at: string }): VNode {
  const date = new Date(at);
  return (
    <time dateTime={at} title={date.toLocaleString()}>
      {ago(date)}
    </time>
  );
}

function ago(date: Date): string {
  const minutes = Math.floor((Date.now() - date.getTime()) / 60_000);
  const hours = Math.floor(minutes / 60);
  const days = Math.floor(hours / 24);
  if (minutes < 1) return 'just now';
  if (hours < 1) return RELATIVE.format(-minutes, 'minute');
  if (days < 1) return RELATIVE.format(-hours, 'hour');
  return days < 30 ? RELATIVE.format(-days, 'day') : `on ${DAY.format(date)}`;
}
