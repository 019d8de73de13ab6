import type { Contract } from '#libs/client';
import { client } from '../core/api.js';
import { useLoad, type Load } from '../core/use-load.js';

const SUGGESTIONS = 8;
const TYPING_PAUSE_MS = 150;

export interface SubjectFacts {
  /** Published subjects that start with what was typed. */
  similar: string[];
  /** The version to start from. */
  base?: Contract;
  pending: number[];
  isReviewed: boolean;
}

/** What the registry has under a subject. `from` names a version to start from, in any state. */
export function useSubject(subject: string, from: number | undefined): Load<SubjectFacts> {
  return useLoad((signal) => loadFacts(subject, from, signal), [subject, from], {
    delayMs: TYPING_PAUSE_MS,
    keep: true,
  });
}

async function loadFacts(
  subject: string,
  from: number | undefined,
  signal: AbortSignal,
): Promise<SubjectFacts> {
  // A context that is typed before any name is no subject yet.
  if (/^(:\.[^:]*:?)?$/.test(subject)) return { similar: [], pending: [], isReviewed: true };
  const [{ items: similar }, open, policy] = await Promise.all([
    client.subjects({ prefix: subject }).page({ limit: SUGGESTIONS, signal }),
    client.proposals({ subject, state: 'open' }).all({ signal }),
    client.policy(subject, { signal }),
  ]);
  const pending = open
    .flatMap(({ changes }) => changes)
    .filter((change) => change.subject === subject && change.action === 'add')
    .map(({ version }) => version);
  const version = from ?? (similar.includes(subject) ? 'latest' : undefined);
  const preview = from !== undefined;
  const base = version ? await client.get(subject, version, { preview, signal }) : undefined;
  return { similar, base, pending, isReviewed: policy.review === 'required' };
}
