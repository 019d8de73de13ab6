import { useState } from 'preact/hooks';
import { BASE_PATH, isOwnAddress } from './addresses.js';
import { useListener } from './use-listener.js';

export function navigate(address: string, { replace = false } = {}): void {
  const { pathname } = location;
  if (replace) history.replaceState(null, '', address);
  else history.pushState(null, '', address);
  if (location.pathname !== pathname) scrollTo(0, 0);
  dispatchEvent(new PopStateEvent('popstate'));
}

/** The page's address. The component is drawn again whenever it changes. */
export function useAddress(): URL {
  const [, setSeen] = useState(location.href);
  useListener(window, 'popstate', () => setSeen(location.href));
  return new URL(location.href);
}

/** The server also answers without its base path, and beside stray slashes. The views need it. */
export function restoreBasePath(): void {
  const { pathname, search, hash } = location;
  if (isOwnAddress(pathname)) return;
  const view = pathname.replace(/^.*?\/ui(?=\/|$)/, '');
  history.replaceState(null, '', `${BASE_PATH}/ui${view}${search}${hash}`);
}

/** Makes a plain click on a link within the console change the view, and load no page. */
export function followLinks(): void {
  addEventListener('click', (event) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey || event.altKey) return;
    const link = event.target instanceof Element ? event.target.closest('a') : null;
    if (event.defaultPrevented || link?.origin !== location.origin) return;
    if (!isOwnAddress(link.pathname)) return;
    event.preventDefault();
    navigate(link.href, { replace: link.href === location.href });
  });
}
