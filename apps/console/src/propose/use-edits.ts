import { useState } from 'preact/hooks';
import type { Edits } from './draft.js';

/** Unsent work, by the address that it began at. It outlives a look at another view, or a sign-in. */
const unsent = new Map<string, Edits>();

addEventListener('beforeunload', (event) => {
  if ([...unsent.values()].some(({ schema }) => schema !== undefined)) event.preventDefault();
});

export interface Editing {
  edits: Edits;
  edit: (change: Partial<Edits>) => void;
  /** Drops everything but the subject. */
  reset: () => void;
}

export function useEdits(address: string, subject: string): Editing {
  const [edits, setEdits] = useState(unsent.get(address) ?? { subject });
  return {
    edits,
    edit(change) {
      const next = { ...(unsent.get(address) ?? edits), ...change };
      unsent.set(address, next);
      setEdits(next);
    },
    reset() {
      unsent.delete(address);
      setEdits({ subject: edits.subject });
    },
  };
}
