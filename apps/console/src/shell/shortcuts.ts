import { to } from '../core/addresses.js';
import { navigate } from '../core/router.js';
import { useListener } from '../core/use-listener.js';

const STEPS: Record<string, number> = { ArrowDown: 1, ArrowUp: -1, j: 1, k: -1 };

/** `/` goes to the search. The arrows, or j and k, move among the rows of a list. */
export function useShortcuts(): void {
  useListener(window, 'keydown', (event: KeyboardEvent) => {
    const [focused] = event.composedPath();
    if (event.metaKey || event.ctrlKey || event.altKey || !(focused instanceof HTMLElement)) return;
    const isTyping = focused.isContentEditable || focused.matches('input, select, textarea');
    const isArrow = event.key.startsWith('Arrow');
    const step = STEPS[event.key];
    if (event.key === '/' && !isTyping) {
      event.preventDefault();
      focusSearch();
    } else if (step && (isArrow ? focused.matches('[data-stop]') : !isTyping)) {
      event.preventDefault();
      const stops = [...document.querySelectorAll<HTMLElement>('[data-stop]')];
      const first = stops.findIndex((stop) => stop.matches('a'));
      stops[stops.includes(focused) ? stops.indexOf(focused) + step : first]?.focus();
    }
  });
}

function focusSearch(): void {
  const search = document.querySelector<HTMLInputElement>('[type=search]');
  if (search === null) return navigate(`${to.catalogue()}#search`);
  search.focus();
  search.select();
}
