import type { JwtSettings, LdapSettings } from '#libs/config';

// For `contracts doctor`. Each describes what it found, or throws what to change.

export async function inspectIssuer(settings: JwtSettings): Promise<string> {
  const { issuer, publicKey } = settings;
  if (publicKey) return `issued by ${issuer}, checked with CONTRACTS_JWT_PUBLIC_KEY`;
  try {
    const { fetchKeySet } = await import('./authenticators/signing-keys.js');
    const count = (await fetchKeySet(settings)).jwks()?.keys.length;
    if (!count) throw new Error('it lists none');
    return `issued by ${issuer}; signing keys: ${count}`;
  } catch (cause) {
    throw new Error(
      `Cannot fetch the signing keys of ${issuer}: ${reasonOf(cause)}. Check CONTRACTS_JWT_ISSUER, CONTRACTS_JWT_JWKS_URL and HTTPS_PROXY.`,
      { cause },
    );
  }
}

export async function inspectDirectory(settings: LdapSettings): Promise<string> {
  const { url, userBase } = settings;
  try {
    const { withDirectory } = await import('./authenticators/ldap-connection.js');
    await withDirectory(settings, (client) => client.search(userBase, { scope: 'base' }));
    return `${url}: users under ${userBase}`;
  } catch (cause) {
    throw new Error(
      `Cannot search ${userBase} at ${url}: ${reasonOf(cause)}. Check CONTRACTS_LDAP_URL, _TLS_CA, _BIND_DN, _BIND_PASSWORD and _USER_BASE.`,
      { cause },
    );
  }
}

/** `fetch` keeps what happened in its cause, and ldapts in the error's name. */
function reasonOf(error: unknown): string {
  const { cause, name, message } = error as Error;
  if (cause instanceof Error) return reasonOf(cause);
  return (name === 'Error' ? message : `${name}: ${message.trim()}`).replace(/\.$/, '');
}
