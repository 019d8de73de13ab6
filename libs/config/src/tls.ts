import fs from 'node:fs';
import type { ConnectionOptions } from 'node:tls';
import { type Environment, SettingError } from './environment.js';

export type TlsSettings = Pick<
  ConnectionOptions,
  'ca' | 'cert' | 'key' | 'rejectUnauthorized' | 'checkServerIdentity'
>;

const PEM_START = '-----BEGIN ';

/** Reads PREFIX_CA, PREFIX_CERT and PREFIX_KEY. Those that are unset are left out. */
export function readTlsFiles(environment: Environment, prefix: string): TlsSettings {
  const ca = readPem(environment, `${prefix}_CA`);
  const cert = readPem(environment, `${prefix}_CERT`);
  const key = readPem(environment, `${prefix}_KEY`);
  if (cert && !key) throw new SettingError(`${prefix}_KEY`, `must be set with ${prefix}_CERT.`);
  if (key && !cert) throw new SettingError(`${prefix}_CERT`, `must be set with ${prefix}_KEY.`);
  return { ...(ca && { ca }), ...(cert && { cert, key }) };
}

export function readPem(environment: Environment, name: string): string | undefined {
  const text = environment.text(name);
  if (text === undefined) return undefined;
  const pem = text.includes(PEM_START) ? text.replaceAll('\\n', '\n') : readIfPossible(text);
  if (pem?.includes(PEM_START)) return pem;
  throw new SettingError(name, 'must be PEM text, or the path of a PEM file that can be read.');
}

function readIfPossible(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}
