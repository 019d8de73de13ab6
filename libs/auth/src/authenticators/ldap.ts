import { createHmac, randomBytes } from 'node:crypto';
import {
  BusyError,
  type Client,
  Filter,
  ResultCodeError,
  UnavailableError,
  type Entry,
} from 'ldapts';
import { LRUCache } from 'lru-cache';
import PQueue from 'p-queue';
import type { LdapSettings, RoleMap } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import {
  displayName,
  grantsOf,
  providerUnavailable,
  unauthenticated,
  type Authenticator,
  type Credentials,
  type Identity,
} from '../authenticator.js';
import { withDirectory } from './ldap-connection.js';

const REMEMBERED_MS = 60_000;
const PAUSE_AFTER_FAULT_MS = 1000;
const MAX_CONNECTIONS = 4;
const MAX_WAITING = 64;

/** Finds the user's entry, binds as it with the password, and gives its groups their roles. */
export class LdapAuthenticator implements Authenticator {
  readonly isGuessable = true;
  private readonly queue = new PQueue({ concurrency: MAX_CONNECTIONS });
  private readonly recent = new LRUCache<string, Promise<Identity>>({
    max: 10_000,
    ttl: REMEMBERED_MS,
  });
  private readonly salt = randomBytes(32);
  private readonly roles: RoleMap;
  private pausedUntil = 0;

  constructor(
    private readonly settings: LdapSettings,
    private readonly logger: Logger,
  ) {
    this.roles = new Map([...settings.roles].map(([dn, grants]) => [comparable(dn), grants]));
  }

  recognizes({ user, secret }: Credentials): boolean {
    // An empty password binds as nobody and succeeds. A huge one makes a directory hang up.
    return [user, secret].every((text = '') => /^\P{Cc}{1,256}$/u.test(text));
  }

  verify({ user = '', secret = '' }: Credentials): Promise<Identity> {
    const digest = createHmac('sha256', this.salt).update(`${user}:${secret}`).digest('base64');
    let identity = this.recent.get(digest);
    if (identity === undefined) {
      if (this.queue.size >= MAX_WAITING) throw providerUnavailable('The directory');
      identity = this.queue.add(() => this.ask(user, secret));
      this.recent.set(digest, identity);
      identity.catch(() => this.recent.delete(digest));
    }
    return identity;
  }

  private async ask(user: string, password: string): Promise<Identity> {
    if (Date.now() < this.pausedUntil) throw providerUnavailable('The directory');
    try {
      return await withDirectory(this.settings, (client) => this.identify(client, user, password));
    } catch (error) {
      if (error instanceof Refusal) throw error;
      this.pausedUntil = Date.now() + PAUSE_AFTER_FAULT_MS;
      this.logger.warn({ err: error }, 'The LDAP directory could not be asked');
      throw providerUnavailable('The directory');
    }
  }

  private async identify(client: Client, user: string, password: string): Promise<Identity> {
    const { userBase, userFilter, groupBase, groupFilter } = this.settings;
    const [entry, ...others] = await search(client, userBase, fill(userFilter, { user }));
    if (entry === undefined || others.length > 0) throw wrongPassword();
    const { dn, memberOf = [] } = entry;
    const groups = groupBase
      ? (await search(client, groupBase, fill(groupFilter, { user, dn }))).map((group) => group.dn)
      : [memberOf].flat().map(String);
    await client.bind(dn, password).catch((error: unknown) => {
      // Directories have many codes for a locked account, and none of them is an outage.
      const isOutage = error instanceof BusyError || error instanceof UnavailableError;
      throw error instanceof ResultCodeError && !isOutage ? wrongPassword() : error;
    });
    return {
      id: `ldap:${comparable(dn)}`,
      name: displayName(user.trim().toLowerCase()),
      groups: groups.map(comparable),
      grants: grantsOf(this.roles, groups.map(comparable)),
      isCurrent: () => false,
    };
  }
}

async function search(client: Client, base: string, filter: string): Promise<Entry[]> {
  return (await client.search(base, { filter, attributes: ['memberOf'] })).searchEntries;
}

function fill(filter: string, values: Record<string, string>): string {
  return filter.replace(/\{(user|dn)\}/g, (_, name: string) => Filter.escape(values[name] ?? ''));
}

/** Letter case, and spaces after its commas, do not change a DN. */
function comparable(dn: string): string {
  return dn.toLowerCase().replace(/(?<!\\), +/g, ',');
}

function wrongPassword(): Refusal {
  return unauthenticated('The user name or the password is wrong. Check them both.');
}
