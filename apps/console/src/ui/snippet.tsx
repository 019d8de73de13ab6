import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { Icon } from './icon.js';

const CONFIRMATION_MS = 1500;

export function Snippet({ title, text }: { title: string; text: string }): VNode {
  return (
    <figure class="card snippet">
      <figcaption class="card-head">
        {title}
        <CopyButton text={text} what={title} />
      </figcaption>
      <pre>{text}</pre>
    </figure>
  );
}

/** Browsers have a clipboard only for pages from HTTPS or localhost. */
export function CopyButton({ text, what }: { text: string; what: string }): VNode | null {
  const [outcome, setOutcome] = useState<'Copied' | 'Not copied'>();
  useEffect(() => {
    const timer = setTimeout(() => setOutcome(undefined), CONFIRMATION_MS);
    return () => clearTimeout(timer);
  }, [outcome]);
  if (!isSecureContext) return null;
  const copy = (): void =>
    void navigator.clipboard.writeText(text).then(
      () => setOutcome('Copied'),
      () => setOutcome('Not copied'),
    );
  return (
    <button class="button quiet" onClick={copy} title={`Copy: ${what}`} aria-live="polite">
      <Icon name={outcome === 'Copied' ? 'check' : 'copy'} />
      {outcome ?? 'Copy'}
    </button>
  );
}
