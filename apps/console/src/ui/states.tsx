import type { ComponentChildren, VNode } from 'preact';
import { RefusedError, UnreachableError } from '#libs/client';
import type { Load } from '../core/use-load.js';
import { Icon, type IconName } from './icon.js';
import { Notice } from './notice.js';

const TITLES: Record<number, string> = {
  401: 'Not signed in',
  403: 'Not allowed',
  404: 'Not found',
};

interface LoadedProps<Value> {
  load: Load<Value>;
  children: (value: Value) => ComponentChildren;
}

/** A value, or its wait, or why it did not come. A failed refresh leaves the last one in view. */
export function Loaded<Value>({ load, children }: LoadedProps<Value>): VNode {
  const { value, error, reload } = load;
  return (
    <>
      {error && <Failure error={error} retry={reload} />}
      {value === undefined ? !error && <Loading /> : children(value)}
    </>
  );
}

export function Loading(): VNode {
  return (
    <div class="loading" role="status" aria-busy="true" aria-label="Loading">
      <span />
      <span />
      <span />
    </div>
  );
}

export function Failure({ error, retry }: { error: Error; retry?: () => void }): VNode {
  const button = retry && (
    <button class="button" onClick={retry}>
      Try again
    </button>
  );
  return (
    <Notice tone="bad" role="alert" title={titleOf(error)} actions={button}>
      <p>{error.message}</p>
    </Notice>
  );
}

function titleOf(error: Error): string {
  if (error instanceof UnreachableError) return 'The registry did not answer';
  return (error instanceof RefusedError && TITLES[error.status]) || 'That did not work';
}

interface EmptyProps {
  icon: IconName;
  title: string;
  children: ComponentChildren;
}

export function Empty({ icon, title, children }: EmptyProps): VNode {
  return (
    <div class="card empty">
      <Icon name={icon} />
      <h2>{title}</h2>
      {children}
    </div>
  );
}
