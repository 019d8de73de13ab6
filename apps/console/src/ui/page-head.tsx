import type { ComponentChildren, VNode } from 'preact';
import { useEffect } from 'preact/hooks';

interface Props {
  title: string;
  /** In place of the plain title. */
  heading?: ComponentChildren;
  badges?: ComponentChildren;
  actions?: ComponentChildren;
  children?: ComponentChildren;
}

export function PageHead({ title, heading, badges, actions, children }: Props): VNode {
  useEffect(() => {
    document.title = `${title} · Contracts Registry`;
  }, [title]);
  return (
    <div class="page-head">
      <div class="page-title">
        <div class="row">
          <h1>{heading ?? title}</h1>
          {badges}
        </div>
        {children && <p class="facts">{children}</p>}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}
