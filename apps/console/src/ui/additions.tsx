import type { VNode } from 'preact';
import { Few } from './few.js';
import { Icon } from './icon.js';

export function Additions({ additions }: { additions: string[] }): VNode | null {
  if (additions.length === 0) return null;
  return (
    <div class="additions">
      <Few items={additions} first={6}>
        {(addition) => (
          <p>
            <span role="img" aria-label="Adds">
              <Icon name="plus" />
            </span>
            {addition}
          </p>
        )}
      </Few>
    </div>
  );
}
