import { jwtVerify } from 'jose';
import { generateKeyPairSync, randomBytes, type KeyPairKeyObjectResult } from 'node:crypto';
import { Refusal } from '../model/refusal.js';
import { timestamp } from '../model/repository.js';

type Scope = 'metadata' | 'contents' | 'pull_requests' | 'statuses' | 'administration' | 'members';

export type Permissions = Record<Scope, 'none' | 'read' | 'write'>;

/** A permission, or `app` for the routes that take an App's JWT in place of a token. */
export type Need = `${Scope}=${'read' | 'write'}` | 'app';

export const APP = { id: 4242, slug: 'registry-bot', installationId: 77 };

const TOKEN_LIFE_MS = 3_600_000;
const MAX_JWT_LIFE_MS = 600_000;

/** The product's identity: a token, or an App and its installation tokens. */
export class Credentials {
  readonly login: string;
  readonly env: Record<string, string>;
  readonly permissions: Permissions = {
    metadata: 'read',
    contents: 'write',
    pull_requests: 'write',
    statuses: 'write',
    administration: 'none',
    members: 'read',
  };
  private readonly expiries = new Map<string, number>();
  private readonly keys?: KeyPairKeyObjectResult;

  constructor(
    readonly isApp: boolean,
    readonly isClassic: boolean,
  ) {
    this.login = isApp ? `${APP.slug}[bot]` : APP.slug;
    this.keys = isApp ? generateKeyPairSync('rsa', { modulusLength: 2048 }) : undefined;
    this.env = this.keys
      ? {
          GITHUB_APP_ID: String(APP.id),
          GITHUB_APP_PRIVATE_KEY: String(
            this.keys.privateKey.export({ type: 'pkcs1', format: 'pem' }),
          ),
        }
      : { GITHUB_TOKEN: this.issue(isClassic ? 'ghp' : 'github_pat', Infinity) };
  }

  issueInstallationToken(): { token: string; expires_at: string } {
    const expiry = Date.now() + TOKEN_LIFE_MS;
    return { token: this.issue('ghs', expiry), expires_at: timestamp(expiry) };
  }

  revokeTokens(): void {
    this.expiries.clear();
  }

  async authenticate(authorization: string | undefined, need: Need): Promise<void> {
    // The repository is private, and GitHub does not tell strangers that it exists.
    if (!authorization) throw new Refusal(404, 'Not Found');
    const secret = authorization.replace(/^(token|bearer) /i, '');
    if (need === 'app') return this.verifyJwt(secret);
    if ((this.expiries.get(secret) ?? 0) < Date.now()) throw new Refusal(401, 'Bad credentials');
  }

  authorize(need: Need): void {
    const granted = Object.entries(this.permissions).flatMap(([scope, level]) =>
      level === 'write' ? [`${scope}=read`, `${scope}=write`] : [`${scope}=${level}`],
    );
    if (need === 'app' || granted.includes(need)) return;
    if (this.permissions.metadata === 'none') throw new Refusal(404, 'Not Found');
    const caller = this.isApp ? 'integration' : 'personal access token';
    const headers = { 'x-accepted-github-permissions': need };
    throw new Refusal(403, `Resource not accessible by ${caller}`, { headers });
  }

  private issue(prefix: string, expiry: number): string {
    const token = `${prefix}_${randomBytes(18).toString('hex')}`;
    this.expiries.set(token, expiry);
    return token;
  }

  private async verifyJwt(jwt: string): Promise<void> {
    const rules = { algorithms: ['RS256'], requiredClaims: ['iat', 'exp', 'iss'] };
    const verified =
      this.keys && (await jwtVerify(jwt, this.keys.publicKey, rules).catch(() => null));
    if (!verified || String(verified.payload.iss) !== String(APP.id)) {
      throw new Refusal(401, 'A JSON web token could not be decoded');
    }
    if (Number(verified.payload.exp) * 1000 > Date.now() + MAX_JWT_LIFE_MS) {
      throw new Refusal(401, "'Expiration time' claim ('exp') is too far in the future");
    }
  }
}
