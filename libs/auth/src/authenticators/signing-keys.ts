import { createRemoteJWKSet, errors, type JWTVerifyGetKey } from 'jose';
import type { JwtSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { providerUnavailable } from '../authenticator.js';

type KeySet = ReturnType<typeof createRemoteJWKSet>;
type KeySource = Pick<JwtSettings, 'issuer' | 'jwksUrl'>;

const TIMEOUT_MS = 5000;
const PAUSE_MS = 5000;
const MAX_AGE_MS = 5 * 60_000;

/**
 * The issuer's keys, fetched again when they are old or a token names a new one. Whatever tokens
 * arrive, fetches are `PAUSE_MS` apart; while they fail, the last keys stay in use.
 */
export class SigningKeys {
  private keys: KeySet | undefined;
  private fetchedAt = -Infinity;
  private pausedUntil = -Infinity;
  private fetching: Promise<void> | undefined;

  constructor(
    private readonly settings: KeySource,
    private readonly logger: Logger,
  ) {}

  readonly find: JWTVerifyGetKey = async (header, token) => {
    if (Date.now() - this.fetchedAt > MAX_AGE_MS) await this.refresh();
    try {
      return await this.current()(header, token);
    } catch (error) {
      if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
      await this.refresh();
      return this.current()(header, token);
    }
  };

  private current(): KeySet {
    if (this.keys === undefined) throw providerUnavailable('The token issuer');
    return this.keys;
  }

  private async refresh(): Promise<void> {
    if (Date.now() < this.pausedUntil) return;
    await (this.fetching ??= this.fetchKeys()
      .catch((error: unknown) => {
        this.logger.warn({ err: error }, "The token issuer's signing keys could not be fetched");
      })
      .finally(() => {
        this.fetching = undefined;
        this.pausedUntil = Date.now() + PAUSE_MS;
      }));
  }

  private async fetchKeys(): Promise<void> {
    this.keys = await fetchKeySet(this.settings);
    this.fetchedAt = Date.now();
  }
}

export async function fetchKeySet({ issuer, jwksUrl }: KeySource): Promise<KeySet> {
  const url = new URL(jwksUrl ?? (await discover(issuer)));
  // Left to itself, jose would fetch for every token while the issuer is down.
  const never = { cooldownDuration: Infinity, cacheMaxAge: Infinity };
  const keys = createRemoteJWKSet(url, { ...never, timeoutDuration: TIMEOUT_MS });
  await keys.reload();
  return keys;
}

async function discover(issuer: string): Promise<string> {
  const url = `${issuer.replace(/\/$/, '')}/.well-known/openid-configuration`;
  const answer = await fetch(url, { redirect: 'error', signal: AbortSignal.timeout(TIMEOUT_MS) });
  if (!answer.ok) throw new Error(`${url} answered ${answer.status}.`);
  const document = (await answer.json()) as { issuer?: string; jwks_uri?: string };
  if (document.issuer !== issuer) {
    throw new Error(`CONTRACTS_JWT_ISSUER must be written as ${url} has it: ${document.issuer}`);
  }
  const keysUrl = new URL(document.jwks_uri ?? '');
  if (['https:', new URL(issuer).protocol].includes(keysUrl.protocol)) return keysUrl.href;
  throw new Error(`${url} names keys that are not served over HTTPS.`);
}
