import { randomBytes } from 'node:crypto';
import { normalizeGrant } from '#libs/config';
import { mayManageKey, Refusal, type Caller, type Grant, type Page } from '#libs/registry';
import type { KeyRing } from './key-ring.js';
import { digestOf, newSecret, type ApiKey, type KeyChange, type KeyStore } from './key.js';

export interface KeyRequest {
  name: string;
  owner?: string;
  grants: Grant[];
  expiresAt?: Date;
}

export interface IssuedKey {
  key: ApiKey;
  /** Nothing keeps it. */
  secret: string;
}

/** An admin manages the keys whose grants all lie within the admin's own. */
export class Keys {
  constructor(
    private readonly store: KeyStore,
    private readonly ring: KeyRing,
  ) {}

  async list(caller: Caller, { after, limit }: Page<string>): Promise<ApiKey[]> {
    const keys = (await this.store.all()).filter((key) => mayManageKey(caller, key));
    return keys.slice(keys.findIndex(({ id }) => id === after) + 1).slice(0, limit);
  }

  async create(caller: Caller, request: KeyRequest): Promise<IssuedKey> {
    requireSignedIn(caller);
    const { name, owner = null, expiresAt = null } = request;
    const grants = request.grants.map(normalizeGrant);
    if (!mayManageKey(caller, { name, grants })) throw tooWide(caller);
    if (isPast(expiresAt)) {
      throw new Refusal('invalid-request', 'expiresAt has passed. Give a time to come.');
    }
    const secret = newSecret();
    const key: ApiKey = {
      id: randomBytes(8).toString('hex'),
      name,
      owner,
      grants,
      digest: digestOf(secret),
      formerDigest: null,
      formerExpiresAt: null,
      createdBy: caller.name,
      createdAt: new Date(),
      expiresAt,
      revokedAt: null,
    };
    await this.change(key.id, () => audited(caller, 'key.create', null, key));
    return { key, secret };
  }

  /** The key keeps its id, and so its proposals. The old secret works for `graceSeconds` more. */
  async rotate(caller: Caller, id: string, graceSeconds = 0): Promise<IssuedKey> {
    requireSignedIn(caller);
    const secret = newSecret();
    const key = await this.change(id, (stored) => {
      const before = managed(caller, stored);
      if (before.revokedAt !== null || isPast(before.expiresAt)) {
        throw new Refusal('wrong-state', 'This key is revoked or has expired. Create a new one.');
      }
      return audited(caller, 'key.rotate', before, {
        ...before,
        digest: digestOf(secret),
        formerDigest: graceSeconds > 0 ? before.digest : null,
        formerExpiresAt: new Date(Date.now() + graceSeconds * 1000),
      });
    });
    return { key, secret };
  }

  /** Revoking again changes nothing. The write limit never stands in its way. */
  revoke(caller: Caller, id: string): Promise<ApiKey> {
    const unlimited = { ...caller, spendWrite: undefined };
    return this.change(id, (stored) => {
      const key = managed(caller, stored);
      if (key.revokedAt !== null) return { key };
      return audited(unlimited, 'key.revoke', key, { ...key, revokedAt: new Date() });
    });
  }

  /** This replica knows of a change before it answers. */
  private readonly change: KeyStore['change'] = async (id, decide) => {
    const key = await this.store.change(id, decide);
    await this.ring.refresh();
    return key;
  };
}

function managed(caller: Caller, key: ApiKey | undefined): ApiKey {
  if (key === undefined) {
    throw new Refusal('not-found', 'No key has this id. GET /admin/keys lists them.');
  }
  if (!mayManageKey(caller, key)) throw tooWide(caller);
  return key;
}

/** Otherwise anyone could plant a key, to use once authentication is turned on. */
function requireSignedIn({ id }: Caller): void {
  if (id !== null) return;
  throw new Refusal(
    'conflict',
    'Authentication is off, so no key is issued. Start the server with CONTRACTS_ADMIN_TOKEN.',
  );
}

function tooWide({ name }: Caller): Refusal {
  return new Refusal(
    'forbidden',
    `This key reaches subjects that ${name} is no admin of. Ask an admin of them all.`,
  );
}

function isPast(time: Date | null): boolean {
  return time !== null && time.getTime() <= Date.now();
}

function audited(actor: Caller, action: string, before: ApiKey | null, key: ApiKey): KeyChange {
  const shown = ({ digest, formerDigest, createdBy, createdAt, ...rest }: ApiKey): object => rest;
  return { key, entry: { actor, action, before: before && shown(before), after: shown(key) } };
}
