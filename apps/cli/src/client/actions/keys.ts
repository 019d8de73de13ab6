import type { ApiKey, Grant, NewApiKey } from '#libs/client';
import type { Output } from '../shell/output.js';
import type { Context } from '../shell/run.js';
import { contextName } from '../tree/subjects.js';
import { timeOf } from './reading.js';

interface CreateInput {
  name: string;
  role: Grant['role'][];
  context?: string;
  subjects?: string[];
  /** In seconds from now. */
  expiresIn?: number;
  owner?: string;
}

export async function list({ client, out }: Context): Promise<void> {
  const keys = await client.keys().all();
  const rows = keys.map((key) => [
    key.id,
    key.name,
    key.grants.map(describe).join('; '),
    stateOf(key),
    key.owner ?? '-',
  ]);
  out.result(keys, () =>
    out.table(['ID', 'NAME', 'GRANTS', 'STATE', 'OWNER'], rows, 'There are no keys.'),
  );
}

export async function create({ client, out }: Context, input: CreateInput): Promise<void> {
  const { name, owner, role: roles, subjects: patterns = [undefined], expiresIn } = input;
  const context = input.context === undefined ? undefined : contextName(input.context);
  const grants = roles.flatMap((role) => patterns.map((subjects) => ({ role, context, subjects })));
  const expiry = expiresIn === undefined ? undefined : new Date(Date.now() + expiresIn * 1000);
  reveal(out, await client.createKey({ name, owner, grants, expiresAt: expiry?.toISOString() }));
}

export async function rotate(
  { client, out }: Context,
  input: { key: string; grace?: number },
): Promise<void> {
  reveal(out, await client.rotateKey(input.key, { graceSeconds: input.grace }));
}

export async function revoke({ client, out }: Context, input: { key: string }): Promise<void> {
  const key = await client.revokeKey(input.key);
  out.result(key, () => out.line(`Key ${key.id} (${key.name}) is revoked.`));
}

/** The key alone is on standard output, for `$(contracts keys create …)`. */
function reveal(out: Output, created: NewApiKey): void {
  out.result(created, () => {
    out.note(`Key ${created.id} (${created.name}) is shown only now. Use it as CONTRACTS_TOKEN.`);
    out.line(created.key);
  });
}

function describe({ role, context, subjects }: Grant): string {
  return [role, context && `in ${context}`, subjects && `on ${subjects}`].filter(Boolean).join(' ');
}

function stateOf({ revokedAt, expiresAt }: ApiKey): string {
  if (revokedAt) return `revoked ${timeOf(revokedAt)}`;
  if (!expiresAt) return 'active';
  return `${Date.parse(expiresAt) > Date.now() ? 'expires' : 'expired'} ${timeOf(expiresAt)}`;
}
