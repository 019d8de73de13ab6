import type { VNode } from 'preact';
import { Notice } from '../ui/notice.js';

export function Caveat(): VNode {
  return (
    <Notice tone="info" title="Silence is no proof">
      <p>
        A Kafka client keeps a schema for as long as it runs, so “last seen” is about its last
        start. One that has run for long may be missing here.
      </p>
    </Notice>
  );
}
