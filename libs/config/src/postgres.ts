import type { Environment } from './environment.js';
import { LibpqParameters, type Parameter } from './libpq.js';
import { type PostgresSecurity, readPostgresSecurity } from './postgres-security.js';
import { readIfPossible } from './tls.js';

export type { AuthMethod } from './postgres-security.js';

export interface PostgresAddress {
  /** A name, an address, or the folder of a Unix socket. */
  host: string;
  port: number;
}

export interface PostgresSettings extends PostgresAddress, PostgresSecurity {
  /** Tried in turn where the first host is down or takes no writes. */
  otherHosts?: PostgresAddress[];
  user: string;
  password: string;
  /** Looks in the password file, which may have changed since the start. It wins over `password`. */
  passwordFor?: (address: PostgresAddress) => string | undefined;
  database: string;
  /** The server's command-line options for each session, such as `-c search_path=registry`. */
  options?: string;
  applicationName?: string;
  connectTimeoutMs?: number;
  /** What was set and has no effect. */
  notes?: string[];
}

const DEFAULT_PORT = 5432;

/** A PG variable alone does not count: a shell may have those for another database. */
export function namesPostgres(environment: Environment): boolean {
  return (environment.text('DATABASE_URL') ?? environment.text('POSTGRES_HOST')) !== undefined;
}

export function readPostgresSettings(environment: Environment): PostgresSettings {
  const parameters = new LibpqParameters(environment);
  // The registry writes, so it always looks for the primary.
  parameters.choice('target_session_attrs', ['any', 'read-write', 'primary']);
  const [address, ...otherHosts] = readAddresses(parameters.get('host'), parameters.get('port'));
  const user = parameters.get('user')?.value ?? 'postgres';
  const database = parameters.get('dbname')?.value ?? 'contracts_registry';
  const password = parameters.get('password')?.value;
  const passfile = password === undefined ? parameters.get('passfile') : undefined;
  const name = parameters.get('application_name') ?? parameters.get('fallback_application_name');
  return {
    ...address,
    otherHosts,
    user,
    password: password ?? 'postgres',
    passwordFor: passfile && passwordFinder(passfile, database, user),
    database,
    options: parameters.get('options')?.value,
    applicationName: name?.value,
    connectTimeoutMs: readConnectTimeout(parameters.get('connect_timeout')),
    ...readPostgresSecurity(parameters),
    notes: parameters.notes,
  };
}

function readAddresses(
  hostList: Parameter | undefined,
  portList: Parameter | undefined,
): [PostgresAddress, ...PostgresAddress[]] {
  const hosts = (hostList?.value ?? '').split(',').map((host) => host.trim() || 'localhost');
  if (hostList && hosts.some((host) => /^[^/:]+:(\d+$|\/\/)/.test(host))) {
    throw hostList.wrong(
      'must be a host name alone. Put a port in POSTGRES_PORT, or a URL in DATABASE_URL.',
    );
  }
  const ports = (portList?.value ?? '').split(',').map((port) => port.trim() || `${DEFAULT_PORT}`);
  const isPort = (text: string): boolean => /^0*[1-9]\d*$/.test(text) && Number(text) <= 65535;
  if (portList && !(ports.every(isPort) && [1, hosts.length].includes(ports.length))) {
    throw portList.wrong('must be a number from 1 to 65535, or one such number for each host.');
  }
  return hosts.map((host, index) => ({
    host: host.replace(/^\[(.*)\]$/, '$1'),
    port: Number(ports[index] ?? ports[0]),
  })) as [PostgresAddress, ...PostgresAddress[]];
}

/** To libpq, 0 means no limit. Here it means the default, since every wait has a limit. */
function readConnectTimeout(seconds: Parameter | undefined): number | undefined {
  if (seconds === undefined) return undefined;
  if (/^\d{1,4}$/.test(seconds.value)) return Number(seconds.value) * 1000 || undefined;
  throw seconds.wrong('must be a whole number of seconds.');
}

/** A password file has lines of `host:port:database:user:password`, where `*` matches anything. */
function passwordFinder(
  file: Parameter,
  database: string,
  user: string,
): PostgresSettings['passwordFor'] {
  if (readIfPossible(file.value) === undefined) {
    throw file.wrong('must be the path of a file that can be read.');
  }
  const unescape = (field: string): string => field.replace(/\\(.)/g, '$1');
  return ({ host, port }) => {
    const wanted = [host.startsWith('/') ? 'localhost' : host, String(port), database, user];
    const entry = (readIfPossible(file.value) ?? '')
      .split(/\r?\n/)
      .map((line) => line.match(/(?:\\.|[^:\\])+/g) ?? [])
      .find((fields) =>
        wanted.every((part, at) => fields[at] === '*' || unescape(fields[at] ?? '') === part),
      );
    return entry?.[4] && unescape(entry[4]);
  };
}
