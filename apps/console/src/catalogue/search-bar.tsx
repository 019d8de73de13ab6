import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { to } from '../core/addresses.js';
import { client } from '../core/api.js';
import { navigate, useAddress } from '../core/router.js';
import { DEFAULT_CONTEXT } from '../core/subject.js';
import { useListener } from '../core/use-listener.js';
import { useLoad } from '../core/use-load.js';
import { focusAtOnce, Select } from '../ui/field.js';
import { Icon } from '../ui/icon.js';

const TYPING_PAUSE_MS = 120;

export interface Filter {
  q?: string;
  context?: string;
}

export function SearchBar({ filter }: { filter: Filter }): VNode {
  const { hash } = useAddress();
  // What is typed goes into the address after a pause, and the address is what is searched.
  const [typed, setTyped] = useState<string>();
  const show = (change: Filter): void =>
    navigate(to.catalogue({ ...filter, q: typed ?? filter.q, ...change }), { replace: true });
  useListener(window, 'popstate', () => setTyped(undefined));
  useLayoutEffect(() => {
    if (typed === undefined) return undefined;
    const timer = setTimeout(() => show({}), TYPING_PAUSE_MS);
    return () => clearTimeout(timer);
  }, [typed]);

  const { value: known = [] } = useLoad(loadContexts, []);
  const contexts = [...new Set([...known, filter.context ?? DEFAULT_CONTEXT])];
  return (
    <div class="search-bar" role="search">
      <label class="search">
        <Icon name="search" />
        <input
          type="search"
          aria-label="Search contracts"
          placeholder="Search subjects, messages and fields"
          spellcheck={false}
          data-stop
          value={typed ?? filter.q ?? ''}
          ref={hash === '#search' ? focusAtOnce : undefined}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
        <kbd>/</kbd>
      </label>
      <Select
        label="Context"
        bare
        value={filter.context}
        options={[
          [undefined, 'All contexts'],
          ...contexts.map((c) => [c, contextName(c)] as const),
        ]}
        onChange={(context) => show({ context })}
      />
    </div>
  );
}

export function contextName(context: string): string {
  return context === DEFAULT_CONTEXT ? 'default' : context;
}

async function loadContexts(signal: AbortSignal): Promise<string[]> {
  const response = await client.request('GET', '/contexts', { signal });
  return (await response.json()) as string[];
}
