import type { VNode } from 'preact';
import { useErrorBoundary, useLayoutEffect, useRef } from 'preact/hooks';
import type { Session } from '#libs/client';
import { segmentsOf } from '../core/addresses.js';
import { loadSession, registryEvents } from '../core/api.js';
import { useAddress } from '../core/router.js';
import { SessionContext } from '../core/session.js';
import { useListener } from '../core/use-listener.js';
import { asError, useLoad } from '../core/use-load.js';
import { reveal } from '../ui/reveal.js';
import { Failure, Loaded } from '../ui/states.js';
import { Header } from './header.js';
import { useShortcuts } from './shortcuts.js';
import { View } from './view.js';

export function App(): VNode {
  const session = useLoad(loadSession, []);
  useListener(registryEvents, 'refused', session.reload);
  // A link to what the address already points at draws nothing anew.
  useListener(window, 'popstate', () => {
    requestAnimationFrame(() => reveal(document.querySelector('.target')));
  });
  useShortcuts();
  if (session.value) return <Frame session={session.value} />;
  return (
    <main>
      <Loaded load={session}>{() => null}</Loaded>
    </main>
  );
}

function Frame({ session }: { session: Session }): VNode {
  const main = useRef<HTMLElement>(null);
  const page = segmentsOf(useAddress()).slice(0, 2).join('/');
  const firstPage = useRef<string | null>(page);
  // As after a page load, the keyboard and a screen reader start from the top of the new view.
  useLayoutEffect(() => {
    if (page === firstPage.current) return;
    firstPage.current = null;
    if (!main.current?.contains(document.activeElement))
      main.current?.focus({ preventScroll: true });
  }, [page]);
  return (
    <SessionContext value={session}>
      <button class="button skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Header />
      <main ref={main} tabIndex={-1}>
        <GuardedView key={page} />
      </main>
    </SessionContext>
  );
}

function GuardedView(): VNode {
  const caught: unknown = useErrorBoundary(reportError)[0];
  return caught ? <Failure error={asError(caught)} retry={() => location.reload()} /> : <View />;
}
