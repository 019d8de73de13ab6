import { type Environment, SettingError } from './environment.js';
import { readTlsFiles, type TlsSettings } from './tls.js';

export interface PostgresSettings {
  /** A name, an address, or the folder of a Unix socket. */
  host: string;
  port: number;
  user: string;
  password: string;
  database: string;
  tls: TlsSettings | undefined;
}

type UrlParts = Partial<Omit<PostgresSettings, 'tls'>> & { sslMode?: SslMode };

const SSL_MODES = ['disable', 'require', 'verify-ca', 'verify-full', 'true', 'false'] as const;
type SslMode = (typeof SSL_MODES)[number];

const URL_FORM =
  'must look like postgres://user:password@host:5432/database, with special characters percent-encoded.';

export function namesPostgres(environment: Environment): boolean {
  return (environment.text('DATABASE_URL') ?? environment.text('POSTGRES_HOST')) !== undefined;
}

/** What DATABASE_URL says wins; the single settings fill in what it leaves out. */
export function readPostgresSettings(environment: Environment): PostgresSettings {
  const url = parseUrl(environment.text('DATABASE_URL'));
  return {
    host: url.host ?? readHost(environment),
    port: url.port ?? environment.integer('POSTGRES_PORT', 1, 65535) ?? 5432,
    user: url.user ?? environment.text('POSTGRES_USER') ?? 'postgres',
    password: url.password ?? environment.text('POSTGRES_PASSWORD') ?? 'postgres',
    database: url.database ?? environment.text('POSTGRES_DATABASE') ?? 'contracts_registry',
    tls: readTls(environment, url.sslMode ?? environment.choice('POSTGRES_SSL', SSL_MODES)),
  };
}

function readHost(environment: Environment): string {
  const host = environment.text('POSTGRES_HOST') ?? 'localhost';
  if (!/^[^/:]+:(\d+$|\/\/)/.test(host)) return withoutBrackets(host);
  throw new SettingError(
    'POSTGRES_HOST',
    'must be a host name alone. Put a port in POSTGRES_PORT, or a URL in DATABASE_URL.',
  );
}

function readTls(environment: Environment, mode: SslMode | undefined): TlsSettings | undefined {
  if (mode === 'disable' || mode === 'false') return undefined;
  const files = readTlsFiles(environment, 'POSTGRES_SSL');
  if (mode === undefined && Object.keys(files).length === 0) return undefined;
  // As in libpq, `require` checks the certificate only where an authority is given.
  const rejectUnauthorized = mode !== 'require' || files.ca !== undefined;
  const anyName = mode === 'require' || mode === 'verify-ca';
  return { ...files, rejectUnauthorized, ...(anyName && { checkServerIdentity: () => undefined }) };
}

function parseUrl(text: string | undefined): UrlParts {
  if (text === undefined) return {};
  if (!/^postgres(ql)?:\/\//i.test(text)) throw new SettingError('DATABASE_URL', URL_FORM);
  try {
    return partsOf(new URL(text));
  } catch (error) {
    throw error instanceof SettingError ? error : new SettingError('DATABASE_URL', URL_FORM);
  }
}

function partsOf(url: URL): UrlParts {
  const part = (parameter: string, encoded: string): string | undefined =>
    url.searchParams.get(parameter) ?? (decodeURIComponent(encoded) || undefined);
  return {
    host: part('host', withoutBrackets(url.hostname)),
    port: Number(part('port', url.port)) || undefined,
    user: part('user', url.username),
    password: part('password', url.password),
    database: part('dbname', url.pathname.slice(1)),
    sslMode: sslModeOf(url.searchParams),
  };
}

function sslModeOf(parameters: URLSearchParams): SslMode | undefined {
  if (['sslrootcert', 'sslcert', 'sslkey'].some((name) => parameters.has(name))) {
    throw new SettingError(
      'DATABASE_URL',
      'cannot name certificates. Use POSTGRES_SSL_CA, POSTGRES_SSL_CERT and POSTGRES_SSL_KEY.',
    );
  }
  const text = parameters.get('sslmode') ?? parameters.get('ssl');
  const mode = SSL_MODES.find((candidate) => candidate === text);
  if (text === null || mode !== undefined) return mode;
  throw new SettingError(
    'DATABASE_URL',
    'takes sslmode=disable, require, verify-ca or verify-full.',
  );
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[(.*)\]$/, '$1');
}
