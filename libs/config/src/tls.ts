import fs from 'node:fs';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { type Environment, SettingError } from './environment.js';

export type TlsSettings = Pick<
  ConnectionOptions,
  | 'ca'
  | 'cert'
  | 'key'
  | 'passphrase'
  | 'crl'
  | 'minVersion'
  | 'maxVersion'
  | 'rejectUnauthorized'
  | 'checkServerIdentity'
>;

export const PEM_ADVICE = 'must be PEM text, or the path of a PEM file that can be read.';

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

export function isKeyPair({ cert, key, passphrase }: TlsSettings): boolean {
  try {
    createSecureContext({ cert, key, passphrase });
    return true;
  } catch {
    return false;
  }
}

export function readPem(environment: Environment, name: string): string | undefined {
  const text = environment.text(name);
  if (text === undefined) return undefined;
  const pem = pemFrom(text);
  if (pem === undefined) throw new SettingError(name, PEM_ADVICE);
  return pem;
}

export function pemFrom(textOrPath: string): string | undefined {
  if (textOrPath.includes(PEM_START)) return textOrPath.replaceAll('\\n', '\n');
  const content = readIfPossible(textOrPath);
  return content?.includes(PEM_START) ? content : undefined;
}

export function readIfPossible(file: string): string | undefined {
  try {
    return fs.readFileSync(file, 'utf8');
  } catch {
    return undefined;
  }
}
