import { EVERY_CONTEXT } from '#libs/registry';

const ROOTS = /^\/(schemas|subjects|compatibility|config|mode|contexts|associations|v1)(?=[/?]|$)/;
const IN_CONTEXT = /^\/contexts\/([^/?]+)\/*(\/[^/?][^?]*)(?:\?(.*))?$/s;

/** The routes with a subject in their path: what comes before it, and the subject. */
const WITH_SUBJECT = [
  /^(\/(?:subjects|compatibility\/subjects|config|mode|policy)\/)([^/]+)/,
  /^(\/contracts\/)(?!(?:subjects|check|compare)\/?$)([^/]+)/,
];
const WITH_SCOPE = /^\/(config|mode|policy)\/?$/;

export function isConfluentUrl(url: string): boolean {
  return url === '/' || url.startsWith('/?') || ROOTS.test(url);
}

/** `payments`, `.payments` and `:.payments:` all name the context `.payments`. */
export function contextNamed(text: string): string {
  return text.replace(/^:|:$/g, '').replace(/^\.?/, '.');
}

/**
 * Moves the context of a `/contexts/{context}` prefix into
 * the subject or the query. A route that cannot be confined to a context stays unknown.
 */
export function rewriteConfluentUrl(url: string): string {
  const [, encoded, path = '', search] =
    (url.startsWith('/contexts/') && IN_CONTEXT.exec(url)) || [];
  const context = encoded === undefined ? undefined : decoded(encoded);
  if (context === undefined || contextNamed(context).includes(':')) return url;
  const query = new URLSearchParams(search);
  const rewritten = confine(contextNamed(context), path, query);
  if (rewritten === undefined) return url;
  return query.size === 0 ? rewritten : `${rewritten}?${query.toString()}`;
}

/** Gives the path, and changes `query`. */
function confine(context: string, path: string, query: URLSearchParams): string | undefined {
  const scope = `:${context}:`;
  const isQualified = (name = ''): boolean =>
    name.startsWith(':.') || name.startsWith(EVERY_CONTEXT);
  const qualifyFlag = (flag: string): void => {
    const name = query.get(flag) ?? '';
    if (!isQualified(name)) query.set(flag, scope + name);
  };
  if (WITH_SCOPE.test(path)) return `${path.replace(/\/$/, '')}/${encodeURIComponent(scope)}`;
  const route = WITH_SUBJECT.find((pattern) => pattern.test(path));
  if (route !== undefined) {
    return path.replace(route, (whole, before: string, subject: string) =>
      isQualified(decoded(subject)) ? whole : before + encodeURIComponent(scope) + subject,
    );
  }
  if (/^\/contracts\/subjects\/?$/.test(path)) query.set('context', context);
  else if (/^\/(schemas|subjects)\/?$/.test(path)) qualifyFlag('subjectPrefix');
  else if (path.startsWith('/schemas/ids/')) qualifyFlag('subject');
  else if (!isConfluentUrl(path)) return undefined;
  return path;
}

function decoded(segment: string): string | undefined {
  try {
    return decodeURIComponent(segment);
  } catch {
    return undefined;
  }
}
