import type { Logger } from '#libs/logging';
import {
  unauthenticated,
  type Authenticator,
  type Credentials,
  type Identity,
} from '../authenticator.js';
import { digestOf, KEY_PREFIX, type ApiKey, type KeyStore } from './key.js';

const RETRY_MS = 1000;

/** Every API key, in memory. While the database is down, the keys last read go on working. */
export class KeyRing implements Authenticator {
  readonly isGuessable = false;
  private byDigest = new Map<string, ApiKey>();
  private reading: Promise<void> = Promise.resolve();
  private nextReading: Promise<void> | undefined;
  private triedAt = -Infinity;
  private isStale = false;

  constructor(
    private readonly store: KeyStore,
    private readonly logger: Logger,
  ) {}

  /** Reads the keys and keeps them up to date. Gives the way to stop. */
  async start(): Promise<() => void> {
    const unwatch = this.store.watch(() => void this.refresh());
    const retries = setInterval(() => this.isStale && void this.refresh(), RETRY_MS).unref();
    await this.refresh();
    return () => {
      unwatch();
      clearInterval(retries);
    };
  }

  /** Resolves after a reading that began after this call. Readings never overlap. */
  refresh(): Promise<void> {
    return (this.nextReading ??= this.reading.then(() => {
      this.nextReading = undefined;
      return (this.reading = this.read());
    }));
  }

  recognizes({ secret }: Credentials): boolean {
    return secret?.startsWith(KEY_PREFIX) ?? false;
  }

  async verify({ secret = '' }: Credentials): Promise<Identity> {
    const digest = digestOf(secret);
    if (!this.byDigest.has(digest)) await this.catchUp();
    const { byDigest } = this;
    const key = byDigest.get(digest);
    if (key === undefined) throw refused('is not known');
    if (key.revokedAt !== null) throw refused('was revoked');
    const expiry = key.expiresAt?.getTime() ?? Infinity;
    if (expiry <= Date.now()) throw refused('has expired');
    const until = digest === key.digest ? expiry : Math.min(expiry, Number(key.formerExpiresAt));
    if (until <= Date.now()) throw refused('was replaced by a rotation');
    const isCurrent = (): boolean => this.byDigest === byDigest && Date.now() < until;
    const { id, name, owner, grants } = key;
    return { id: `key:${id}`, name, owner: owner ?? undefined, grants, isCurrent };
  }

  /** A new key can arrive before the news of it. Wrong ones cause one reading a second at most. */
  private catchUp(): Promise<void> {
    const isDue = performance.now() - this.triedAt > RETRY_MS;
    return isDue ? this.refresh() : (this.nextReading ?? this.reading);
  }

  private async read(): Promise<void> {
    this.triedAt = performance.now();
    try {
      const byDigest = new Map<string, ApiKey>();
      for (const key of await this.store.all()) {
        byDigest.set(key.digest, key);
        if (key.formerDigest !== null) byDigest.set(key.formerDigest, key);
      }
      this.byDigest = byDigest;
      this.isStale = false;
    } catch (error) {
      if (!this.isStale) this.logger.warn({ err: error }, 'API keys could not be read; retrying');
      this.isStale = true;
    }
  }
}

function refused(why: string): Error {
  return unauthenticated(`The API key ${why}. Ask an admin for a new one.`);
}
