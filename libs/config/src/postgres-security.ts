import type { LibpqParameters, Parameter } from './libpq.js';
import { isKeyPair, PEM_ADVICE, pemFrom, type TlsSettings } from './tls.js';

const SSL_MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'] as const;
const TLS_VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'] as const;
const AUTH_METHODS = ['none', 'password', 'md5', 'scram-sha-256'] as const;
/** `require_auth` may name these too, but the driver speaks none of them. */
const UNSPOKEN_METHODS = ['gss', 'sspi', 'oauth'];

type SslMode = (typeof SSL_MODES)[number];

/** `scram-sha-256-plus` is SCRAM with channel binding. */
export type AuthMethod = (typeof AUTH_METHODS)[number] | 'scram-sha-256-plus';

export interface PostgresSecurity {
  tls: TlsSettings | undefined;
  /** Where TLS may be done without: `prefer` tries it first, and `allow` second. */
  optionalTls?: 'prefer' | 'allow';
  directTls?: boolean;
  /** Whether to bind SCRAM to the TLS channel where the server offers that. */
  channelBinding?: boolean;
  /** The only ways in which the server may have us sign in. */
  authMethods?: AuthMethod[];
}

export function readPostgresSecurity(parameters: LibpqParameters): PostgresSecurity {
  parameters.choice('gssencmode', ['disable', 'prefer']);
  const files = readFiles(parameters);
  const binding = parameters.choice('channel_binding', ['disable', 'prefer', 'require']);
  const directTls = parameters.choice('sslnegotiation', ['postgres', 'direct']) === 'direct';
  const mode = readMode(parameters, files, binding === 'require' || directTls);
  // As in libpq, the weaker modes check the certificate only where an authority is given.
  const rejectUnauthorized = mode.startsWith('verify') || files.ca !== undefined;
  const revocations = parameters.get('sslcrl');
  if (revocations && !rejectUnauthorized) throw revocations.wrong('needs sslrootcert too.');
  const anyName = mode !== 'verify-full' && { checkServerIdentity: () => undefined };
  return {
    tls: mode === 'disable' ? undefined : { ...files, rejectUnauthorized, ...anyName },
    optionalTls: isOptional(mode) ? mode : undefined,
    directTls,
    channelBinding: binding !== 'disable',
    authMethods: readAuthMethods(parameters.get('require_auth'), binding === 'require'),
  };
}

function readMode(parameters: LibpqParameters, files: TlsSettings, needsTls: boolean): SslMode {
  const given = parameters.get('sslmode');
  const trustsSystem = parameters.get('sslrootcert')?.value === 'system';
  if (given === undefined) {
    if (trustsSystem || files.ca || files.cert) return 'verify-full';
    const isRequired = parameters.choice('requiressl', ['0', '1']) === '1';
    return needsTls || isRequired || files.minVersion ? 'require' : 'disable';
  }
  const named = parameters.choice('sslmode', [...SSL_MODES, 'true', 'false']) ?? 'disable';
  const mode = named === 'true' ? 'verify-full' : named === 'false' ? 'disable' : named;
  if (trustsSystem && mode !== 'verify-full') {
    throw given.wrong('must be verify-full with sslrootcert=system.');
  }
  if (needsTls && mode === 'disable') {
    throw given.wrong(
      'turns TLS off, which channel_binding=require and sslnegotiation=direct need.',
    );
  }
  return needsTls && isOptional(mode) ? 'require' : mode;
}

function isOptional(mode: SslMode): mode is 'prefer' | 'allow' {
  return mode === 'prefer' || mode === 'allow';
}

function readFiles(parameters: LibpqParameters): TlsSettings {
  const authority = parameters.get('sslrootcert');
  const sendsCertificate = parameters.choice('sslcertmode', ['allow', 'disable']) !== 'disable';
  const cert = sendsCertificate ? parameters.get('sslcert') : undefined;
  const key = sendsCertificate ? parameters.get('sslkey') : undefined;
  if (cert && !key) throw cert.wrong('needs its key, in POSTGRES_SSL_KEY or sslkey.');
  if (key && !cert) throw key.wrong('needs its certificate, in POSTGRES_SSL_CERT or sslcert.');
  const files = {
    ca: authority?.value === 'system' ? undefined : readPem(authority),
    cert: readPem(cert),
    key: readPem(key),
    crl:
      readPem(parameters.get('sslcrl'))?.match(/-----BEGIN [^]+?-----END [^-]+-----/g) ?? undefined,
    passphrase: parameters.get('sslpassword')?.value,
    minVersion: parameters.choice('ssl_min_protocol_version', TLS_VERSIONS),
    maxVersion: parameters.choice('ssl_max_protocol_version', TLS_VERSIONS),
  };
  if (key && !isKeyPair(files)) {
    throw key.wrong("must be the certificate's key, with sslpassword if it is encrypted.");
  }
  return Object.fromEntries(Object.entries(files).filter(([, value]) => value !== undefined));
}

function readPem(parameter: Parameter | undefined): string | undefined {
  const pem = parameter && pemFrom(parameter.value);
  if (parameter && pem === undefined) throw parameter.wrong(PEM_ADVICE);
  return pem;
}

/** `require_auth` lists the methods that are allowed or, each after a "!", those that are not. */
function readAuthMethods(
  given: Parameter | undefined,
  mustBind: boolean,
): AuthMethod[] | undefined {
  if (given === undefined) return mustBind ? ['scram-sha-256-plus'] : undefined;
  const entries = given.value.split(',');
  const isNegated = given.value.startsWith('!');
  const known = [...AUTH_METHODS, ...UNSPOKEN_METHODS].map((name) =>
    isNegated ? `!${name}` : name,
  );
  const allowed: AuthMethod[] = AUTH_METHODS.filter((name) =>
    isNegated ? !entries.includes(`!${name}`) : entries.includes(name),
  );
  if (allowed.includes('scram-sha-256')) allowed.push('scram-sha-256-plus');
  const usable = allowed.filter((name) => !mustBind || name === 'scram-sha-256-plus');
  if (usable.length > 0 && entries.every((entry) => known.includes(entry))) return usable;
  throw given.wrong(`must allow one of ${mustBind ? 'scram-sha-256' : AUTH_METHODS.join(', ')}.`);
}
