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

const OVERAGE =
  'The token leaves out its groups because there are too many (groups overage), so they give no role. Have the identity provider send app roles, or only the groups assigned to this application.';

export class JwtAuthenticator implements Authenticator {
  readonly isGuessable = false;
  private readonly findKey: JWTVerifyGetKey;

  constructor(
    private readonly settings: JwtSettings,
    private readonly logger: Logger,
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
    const advice = values.length === 0 && leavesOut(claims, rolesClaim) ? OVERAGE : undefined;
    if (advice) this.logger.warn({ caller: displayName(name || sub) }, advice);
    return {
      advice,
      id: `jwt:${JSON.stringify(sub).slice(1, -1)}`,
      name: displayName(name || sub),
      groups: values,
      grants: grantsOf(roles, values),
      isCurrent: () => Date.now() < until,
    };
  }

  private async claimsOf(token: string): Promise<JWTPayload> {
    const { issuer, audience, algorithms } = this.settings;
    const checks = { issuer, algorithms, requiredClaims: ['exp'] };
    try {
      const options = { ...checks, clockTolerance: CLOCK_TOLERANCE_SECONDS };
      const { payload } = await jwtVerify(token, this.findKey, options);
      checkAudience(payload, audience);
      return payload;
    } catch (error) {
      throw error instanceof Refusal ? error : refusalFor(faultOf(error));
    }
  }
}

/** Some access tokens, such as Amazon Cognito's, have no "aud", and name their client instead. */
function checkAudience({ aud, client_id: client }: JWTPayload, accepted: string[]): void {
  const named: unknown[] = [aud ?? client].flat();
  if (accepted.some((audience) => named.includes(audience))) return;
  if (aud !== undefined) throw refusalFor('its "aud" claim is wrong');
  const fallback = client === undefined ? '' : ', and its "client_id" is not the audience';
  throw refusalFor(`its "aud" claim is missing${fallback}`);
}

/** Past 200 groups, Microsoft Entra ID sends a pointer to them, or only `hasgroups`. */
function leavesOut(claims: JWTPayload, claim: string): boolean {
  const isElsewhere = Object.hasOwn(Object(claims._claim_names) as object, claim);
  return isElsewhere || (claim === 'groups' && Boolean(claims.hasgroups));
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
