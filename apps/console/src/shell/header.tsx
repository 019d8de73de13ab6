import type { VNode } from 'preact';
import { segmentsOf, to } from '../core/addresses.js';
import { canSignOut, client, signOut } from '../core/api.js';
import { mayPropose } from '../core/grants.js';
import { useAddress } from '../core/router.js';
import { useSession } from '../core/session.js';
import { useLoad } from '../core/use-load.js';
import { Icon } from '../ui/icon.js';
import { Tabs } from '../ui/tabs.js';
import { toggleTheme } from './theme.js';

const COUNTED = 50;

export function Header(): VNode {
  const { grants } = useSession();
  return (
    <header class="top">
      <a class="brand" href={to.catalogue()}>
        <Icon name="check" />
        <span>Contracts Registry</span>
      </a>
      {grants.length > 0 && <Sections />}
      <div class="actions">
        <Account />
        <button class="button quiet" onClick={toggleTheme} title="Switch between light and dark">
          <Icon name="theme" />
        </button>
        {mayPropose(grants) && (
          <a class="button" href={to.propose()}>
            <Icon name="plus" />
            Propose
          </a>
        )}
      </div>
    </header>
  );
}

function Sections(): VNode {
  const [section = 'contracts'] = segmentsOf(useAddress());
  const { value: open } = useLoad(
    (signal) => client.proposals({ state: 'open' }).page({ limit: COUNTED, signal }),
    [section],
    { keep: true, refreshMs: 60_000 },
  );
  const count = open?.next ? `${COUNTED}+` : open?.items.length;
  const tabs = [
    { label: 'Catalogue', href: to.catalogue(), current: section === 'contracts' },
    { label: 'Review', href: to.proposals(), current: section === 'proposals', count },
    { label: 'Usage', href: to.usage(), current: section === 'usage' },
    { label: 'Drift', href: to.drift(), current: section === 'drift' },
    { label: 'Mirror', href: to.mirror(), current: section === 'mirror' },
  ];
  return <Tabs label="Sections" tabs={tabs} />;
}

function Account(): VNode | null {
  const { authentication, signedIn, name, grants } = useSession();
  const { pathname, search } = useAddress();
  if (!signedIn) {
    if (!authentication || grants.length === 0 || pathname.endsWith('/sign-in')) return null;
    return (
      <a class="button quiet" href={to.signIn(pathname + search)}>
        Sign in
      </a>
    );
  }
  const roles = [...new Set(grants.map(({ role }) => role))].join(', ') || 'no role';
  return (
    <>
      <bdi class="account" title={`${name}: ${roles}`}>
        {name}
      </bdi>
      {canSignOut() && (
        <button class="button quiet" onClick={signOut}>
          Sign out
        </button>
      )}
    </>
  );
}
