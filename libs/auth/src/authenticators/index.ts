import type { AccessSettings } from '#libs/config';
import type { Logger } from '#libs/logging';
import type { Authenticator } from '../authenticator.js';
import type { KeyRing } from '../keys/key-ring.js';
import { adminTokenAuthenticator } from './admin-token.js';
import { certificateAuthenticator } from './certificate.js';

/** In the order that they are asked. A provider's library is loaded only if it is set. */
export async function createAuthenticators(
  { adminToken, jwt, ldap, https }: AccessSettings,
  keys: KeyRing,
  logger: Logger,
): Promise<Authenticator[]> {
  return [
    adminToken === undefined ? undefined : adminTokenAuthenticator(adminToken, logger),
    keys,
    jwt && new (await import('./jwt.js')).JwtAuthenticator(jwt, logger),
    ldap && new (await import('./ldap.js')).LdapAuthenticator(ldap, logger),
    https?.roles && certificateAuthenticator(https.roles),
  ].filter((authenticator) => authenticator !== undefined);
}
