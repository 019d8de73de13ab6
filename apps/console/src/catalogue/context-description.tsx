import type { VNode } from 'preact';
import { client } from '../core/api.js';
import { DEFAULT_CONTEXT } from '../core/subject.js';
import { useLoad } from '../core/use-load.js';
import { contextName } from './search-bar.js';

/** What a context is for, where its admins have said so and the visitor may read that. */
export function ContextDescription({ context }: { context: string }): VNode | null {
  const scope = context === DEFAULT_CONTEXT ? undefined : `:${context}:`;
  const { value: policy } = useLoad((signal) => client.policy(scope, { signal }), [scope]);
  if (!policy?.description) return null;
  return (
    <section class="card" aria-label="Context">
      <h2 class="card-head">
        <span>
          About the <bdi>{contextName(context)}</bdi> context
        </span>
      </h2>
      <p class="prose statement">{policy.description}</p>
    </section>
  );
}
