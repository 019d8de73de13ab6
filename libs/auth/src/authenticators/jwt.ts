import { errors, jwtVerify, type JWTPayload, type JWTVerifyGetKey } from 'jose';
import type { JwtSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import {
  displayName,
  grantsOf,
  unauthenticated,
  type Authenticator,
  type Credentials,
  type Identity,
} from '../authenticator.js';
import { SigningKeys } from './signing-keys.js';

const CLOCK_TOLERANCE_SECONDS = 5;
const RECHECK_MS = 60_000;
/** OAuth lists scopes in one string, with spaces between. In any other claim a space is text. */
const SCOPE_CLAIMS = ['scope', 'scp'];

export class JwtAuthenticator implements Authenticator {
  readonly isGuessable = false;
  private readonly findKey: JWTVerifyGetKey;

  constructor(
    private readonly settings: JwtSettings,
    logger: Logger,
  ) {
    const { publicKey } = settings;
    this.findKey = publicKey ? () => publicKey : new SigningKeys(settings, logger).find;
  }

  recognizes({ secret = '' }: Credentials): boolean {
    return /^ey[\w-]+\.[\w-]+\.[\w-]*$/.test(secret);
  }

  async verify({ secret = '' }: Credentials): Promise<Identity> {
    const { nameClaim, rolesClaim, roles } = this.settings;
    const claims = await this.claimsOf(secret);
    const { sub, exp = 0 } = claims;
    if (typeof sub !== 'string' || sub === '') throw refusalFor('its "sub" claim is missing');
    const [name] = stringsAt(claims, nameClaim);
    const values = stringsAt(claims, rolesClaim);
    const until = Math.min(exp * 1000, Date.now() + RECHECK_MS);
    return {
      id: `jwt:${JSON.stringify(sub).slice(1, -1)}`,
      name: displayName(name || sub),
      grants: grantsOf(roles, values),
      isCurrent: () => Date.now() < until,
    };
  }

  private async claimsOf(token: string): Promise<JWTPayload> {
    const { issuer, audience, algorithms } = this.settings;
    const checks = { issuer, audience, algorithms, requiredClaims: ['exp'] };
    try {
      const options = { ...checks, clockTolerance: CLOCK_TOLERANCE_SECONDS };
      return (await jwtVerify(token, this.findKey, options)).payload;
    } catch (error) {
      throw error instanceof Refusal ? error : refusalFor(faultOf(error));
    }
  }
}

function faultOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'it has expired';
  if (error instanceof errors.JOSEAlgNotAllowed) return 'its algorithm is not allowed';
  if (error instanceof errors.JWTClaimValidationFailed) {
    return `its "${error.claim}" claim is ${error.reason === 'missing' ? 'missing' : 'wrong'}`;
  }
  return 'no key of the issuer signed it';
}

function refusalFor(fault: string): Refusal {
  return unauthenticated(`The token is refused: ${fault}. Get a new one for this registry.`);
}

/** `path` is a claim's name, which may hold dots, or else leads into objects by its dots. */
function stringsAt(claims: JWTPayload, path: string): string[] {
  const step = (value: unknown, key: string): unknown => (value as JWTPayload | null)?.[key];
  const found = claims[path] ?? path.split('.').reduce(step, claims);
  if (typeof found === 'string') return SCOPE_CLAIMS.includes(path) ? found.split(' ') : [found];
  return Array.isArray(found) ? found.filter((item) => typeof item === 'string') : [];
}
