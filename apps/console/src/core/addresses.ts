import type { ProposalState } from '#libs/client';

type Query = Record<string, string | number | null | undefined>;

export type ContractTab =
  'source' | 'docs' | 'versions' | 'diff' | 'imports' | 'clients' | 'policy' | 'use';

/** The server's base path, which is where it says the scripts are. */
export const BASE_PATH = new URL(import.meta.url).pathname.replace(/\/ui\/assets\/[^/]*$/, '');

const ROOT = `${BASE_PATH}/ui`;

export const to = {
  catalogue: (query?: { q?: string; context?: string }) => address([], query),
  contract: (subject: string, version?: number, tab: ContractTab = 'source') =>
    address(['contracts', subject, ...(tab === 'source' ? [] : [tab])], { version }),
  diff: (subject: string, version: number, from?: number) =>
    address(['contracts', subject, 'diff'], { version, from }),
  proposals: (state?: ProposalState) => address(['proposals'], { state }),
  proposal: (id: number) => address(['proposals', String(id)]),
  propose: (subject?: string, from?: number) => address(['propose'], { subject, from }),
  usage: (show?: string, days?: number) => address(['usage'], { show, days }),
  drift: () => address(['drift']),
  mirror: () => address(['mirror']),
  signIn: (next: string) => address(['sign-in'], { next }),
};

export function isOwnAddress(path: string): boolean {
  return path.startsWith(ROOT) && /^($|[/?#])/.test(path.slice(ROOT.length));
}

/** What follows the root, with each segment's escapes undone. */
export function segmentsOf({ pathname }: URL): string[] {
  return pathname.slice(ROOT.length).split('/').filter(Boolean).map(decodeURIComponent);
}

function address(segments: string[], query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) if (value) search.set(name, String(value));
  const path = [ROOT, ...segments.map(encodeURIComponent)].join('/');
  return search.size === 0 ? path : `${path}?${search.toString()}`;
}
