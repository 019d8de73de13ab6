import net from 'node:net';
import os from 'node:os';
import path from 'node:path';
import envPaths from 'env-paths';
import { BREAK_CLASSES } from '#libs/formats';
import { COMPATIBILITY_LEVELS, DEFAULT_POLICY, type Policy, REVIEW_SETTINGS } from '#libs/registry';
import { type AccessSettings, readAccessSettings } from './access.js';
import { type Environment, SettingError } from './environment.js';
import { type KafkaSettings, namesKafka, readKafkaSettings } from './kafka.js';
import { type MirrorSettings, readMirrorSettings } from './mirror.js';
import { namesPostgres, type PostgresSettings, readPostgresSettings } from './postgres.js';
import { readReviewSettings, type ReviewSettings } from './review.js';
import type { ServerRole } from './server-role.js';
import { readUsageSettings, type UsageSettings } from './usage.js';
import { readWebSettings, type WebSettings } from './web.js';

export type { ServerRole };

export interface ListenAddress {
  host: string;
  /** 0 takes any free port. */
  port: number;
}

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
const LOG_FORMATS = ['json', 'pretty'] as const;

export interface Settings {
  role: ServerRole;
  api: ListenAddress;
  reader: ListenAddress;
  dataDir: string;
  postgres: PostgresSettings | 'embedded';
  kafka: KafkaSettings | 'in-process';
  /** The server's default. */
  policy: Policy;
  access: AccessSettings;
  web: WebSettings;
  usage: UsageSettings;
  review: ReviewSettings;
  mirror: MirrorSettings | undefined;
  log: { level: (typeof LOG_LEVELS)[number]; format: (typeof LOG_FORMATS)[number] | undefined };
}

export function readSettings(environment: Environment, role: ServerRole): Settings {
  const host = readHost(environment, 'RESTAPI_HOST') ?? '127.0.0.1';
  const readerHost = readHost(environment, 'READER_HOST') ?? host;
  const isEmbedded = role === 'serve' && !namesPostgres(environment);
  // The PG variables of a shell are for some other database, and must not stop the embedded one.
  const postgres = readPostgresSettings(isEmbedded ? environment.without(/^PG/) : environment);
  const kafka = readKafkaSettings(environment);
  return {
    role,
    api: { host, port: environment.integer('RESTAPI_PORT', 0, 65535) ?? 8080 },
    reader: {
      host: readerHost,
      port: environment.integer('READER_PORT', 0, 65535) ?? 8090,
    },
    dataDir: readDataDir(environment),
    postgres: isEmbedded ? 'embedded' : postgres,
    kafka: role === 'serve' && !namesKafka(environment) ? 'in-process' : kafka,
    policy: readPolicy(environment),
    access:
      role === 'reader'
        ? readAccessSettings(environment, readerHost, 'READER_HOST')
        : readAccessSettings(environment, host, 'RESTAPI_HOST'),
    web: readWebSettings(environment),
    usage: readUsageSettings(environment),
    review: readReviewSettings(environment, role),
    mirror: readMirrorSettings(environment),
    log: {
      level: environment.choice('CONTRACTS_LOG_LEVEL', LOG_LEVELS) ?? 'info',
      format: environment.choice('CONTRACTS_LOG_FORMAT', LOG_FORMATS),
    },
  };
}

export function usesDataFolder({ postgres, review }: Settings): boolean {
  return postgres === 'embedded' || review.host === 'local';
}

function readHost(environment: Environment, name: string): string | undefined {
  const host = environment.text(name)?.replace(/^(?:http:\/\/)?\[?(.*?)\]?\/?$/is, '$1');
  if (host === undefined || net.isIP(host) !== 0 || /^[\w.-]+$/.test(host)) return host;
  throw new SettingError(
    name,
    `must be a host name or an address, such as 127.0.0.1 or 0.0.0.0. The port goes in ${name.replace('HOST', 'PORT')}.`,
  );
}

function readDataDir(environment: Environment): string {
  const folder = environment.text('CONTRACTS_DATA_DIR');
  if (folder === undefined) return envPaths('contracts-registry', { suffix: '' }).data;
  // No shell has expanded a value that comes from .env.
  return path.resolve(folder.replace(/^~(?=\/|$)/, () => os.homedir()));
}

function readPolicy(environment: Environment): Policy {
  const { compatibility, enforce, review } = DEFAULT_POLICY;
  return {
    ...DEFAULT_POLICY,
    compatibility:
      environment.choice('CONTRACTS_COMPATIBILITY', COMPATIBILITY_LEVELS) ?? compatibility,
    enforce: [...new Set(environment.choices('CONTRACTS_ENFORCE', BREAK_CLASSES) ?? enforce)],
    review: environment.choice('CONTRACTS_REVIEW', REVIEW_SETTINGS) ?? review,
  };
}
