import { useLayoutEffect, useRef } from 'preact/hooks';

/** Listens for as long as the component is shown, always with the newest `listener`. */
export function useListener<Heard extends Event>(
  target: EventTarget,
  type: string,
  listener: (event: Heard) => void,
): void {
  const newest = useRef(listener);
  newest.current = listener;
  useLayoutEffect(() => {
    const hear = (event: Event): void => newest.current(event as Heard);
    target.addEventListener(type, hear);
    return () => target.removeEventListener(type, hear);
  }, [target, type]);
}
