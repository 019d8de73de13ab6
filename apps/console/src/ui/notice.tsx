import type { ComponentChildren, VNode } from 'preact';
import type { Tone } from './badge.js';
import { Icon } from './icon.js';

interface Props {
  tone: Tone;
  title: string;
  children?: ComponentChildren;
  actions?: ComponentChildren;
  role?: 'alert' | 'status';
}

export function Notice({ tone, title, children, actions, role }: Props): VNode {
  return (
    <div class={`notice ${tone}`} role={role}>
      <Icon name={tone} />
      <div class="notice-text">
        <strong>{title}</strong>
        {children}
      </div>
      {actions && <div class="actions">{actions}</div>}
    </div>
  );
}
