import { type Environment, SettingError } from './environment.js';

/** How the API port is reached from outside. */
export interface WebSettings {
  /** Empty, or such as `/registry`. */
  basePath: string;
  /** As browsers send them in `Origin`, or `*`. */
  corsOrigins: string[];
}

// These characters need no escaping in a URL, a header or a page.
const PATH_SEGMENT = /^(?!\.+$)[\w.~-]+$/;

export function readWebSettings(environment: Environment): WebSettings {
  return {
    basePath: parseBasePath(environment.text('RESTAPI_BASE_PATH') ?? ''),
    corsOrigins: (environment.list('CONTRACTS_CORS_ORIGINS') ?? []).map(parseOrigin),
  };
}

function parseBasePath(text: string): string {
  const segments = text.split('/').filter(Boolean);
  if (segments.every((segment) => PATH_SEGMENT.test(segment))) {
    return segments.map((segment) => `/${segment}`).join('');
  }
  throw new SettingError(
    'RESTAPI_BASE_PATH',
    'must be a path such as /registry, with no scheme or host, of letters, digits and "-._~".',
  );
}

function parseOrigin(text: string): string {
  if (text === '*') return text;
  const url = /^https?:\/\/[^*]+$/i.test(text) && URL.canParse(text) ? new URL(text) : undefined;
  if (url && url.href === `${url.origin}/`) return url.origin;
  throw new SettingError(
    'CONTRACTS_CORS_ORIGINS',
    'must be * or list origins such as https://portal.example.com, with no path or wildcard.',
  );
}
