import { unescape } from 'node:querystring';
import { type Environment, SettingError } from './environment.js';
import { readTlsFiles, type TlsSettings } from './tls.js';

export const MIRROR_MODES = ['register', 'import'] as const;

/** Another registry that gets each published version. */
export interface MirrorSettings {
  /** Without credentials, and without a slash at its end. */
  url: string;
  authorization: string | undefined;
  tls: TlsSettings;
  /** `import` keeps our ids and version numbers there. */
  mode: (typeof MIRROR_MODES)[number];
  /** How often a refusal is tried again. */
  retrySeconds: number;
  /** How often the other registry is searched for schemas that no merge approved. */
  scanSeconds: number;
}

export function readMirrorSettings(environment: Environment): MirrorSettings | undefined {
  const text = environment.text('CONTRACTS_MIRROR_URL');
  const url = text === undefined ? undefined : URL.parse(text);
  if (url === null || (url && (!/^https?:$/.test(url.protocol) || url.search || url.hash))) {
    throw new SettingError('CONTRACTS_MIRROR_URL', 'must look like https://registry.example.com.');
  }
  const others = {
    authorization: readAuthorization(environment, url),
    tls: readTlsFiles(environment, 'CONTRACTS_MIRROR_TLS'),
    mode: environment.choice('CONTRACTS_MIRROR_MODE', MIRROR_MODES) ?? 'register',
    retrySeconds: environment.number('CONTRACTS_MIRROR_RETRY_SECONDS', 0.05, 86_400) ?? 30,
    scanSeconds: environment.number('CONTRACTS_MIRROR_SCAN_SECONDS', 0.05, 86_400) ?? 300,
  };
  return url && { url: url.origin + url.pathname.replace(/\/+$/, ''), ...others };
}

/** Users of similar services set these two, and expect another registry to do the work. */
export function noteOnExternalRegistry(environment: Environment): string | undefined {
  const names = ['SCHEMA_REGISTRY_HOST', 'SCHEMA_REGISTRY_PORT'].filter((name) =>
    environment.text(name),
  );
  if (names.length === 0) return undefined;
  return (
    `${names.join(' and ')} ${names.length === 1 ? 'is' : 'are'} not used, since the registry core is embedded. ` +
    'To have each published version registered in another registry, set CONTRACTS_MIRROR_URL.'
  );
}

function readAuthorization(environment: Environment, url: URL | undefined): string | undefined {
  const token = environment.text('CONTRACTS_MIRROR_TOKEN');
  const user = environment.text('CONTRACTS_MIRROR_USER') ?? unescape(url?.username ?? '');
  const password = environment.text('CONTRACTS_MIRROR_PASSWORD') ?? unescape(url?.password ?? '');
  if (token !== undefined && (user !== '' || /[^ -~]/.test(token))) {
    const advice = 'must be one line of plain ASCII, and cannot be set together with a user.';
    throw new SettingError('CONTRACTS_MIRROR_TOKEN', advice);
  }
  if (user === '' && password !== '') {
    throw new SettingError('CONTRACTS_MIRROR_USER', 'must be set with CONTRACTS_MIRROR_PASSWORD.');
  }
  if (token !== undefined) return `Bearer ${token}`;
  return user === '' ? undefined : `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}
