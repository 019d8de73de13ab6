/** A `ref` for what the address points at, which is drawn too late for the browser to find it. */
export function reveal(element: HTMLElement | null): void {
  if (element === null) return;
  requestAnimationFrame(() => {
    const { top, height } = element.getBoundingClientRect();
    if (top > 0 && top + Math.min(height, innerHeight / 2) < innerHeight) return;
    element.scrollIntoView({ block: height > innerHeight / 2 ? 'start' : 'center' });
  });
}
