import type { MirrorSettings } from '#libs/config';
import type { VersionKey } from '#libs/registry';
import type { TargetPlace, TargetSchema } from './ports.js';

const TIMEOUT_MS = 20_000;
const MEDIA_TYPE = 'application/vnd.schemaregistry.v1+json';
const LONGEST_MESSAGE = 2000;

/** Nothing can be done there for now, whatever the schema. */
export class TargetUnavailable extends Error {
  constructor(
    message: string,
    readonly retryAfterMs = 0,
  ) {
    super(message);
  }
}

/** One request has failed. Below 500 it is a refusal, which a repeat is unlikely to change. */
export class TargetError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const subjectPath = (subject: string): string => `/subjects/${encodeURIComponent(subject)}`;

/** The other registry, through Confluent's API. It is never asked to delete anything permanently. */
export class Target {
  constructor(
    private readonly settings: Pick<MirrorSettings, 'url' | 'authorization'>,
    private readonly stopping?: AbortSignal,
  ) {}

  /** Servers before Confluent 8 answer with the id alone, so the version is then looked up. */
  async register(
    subject: string,
    schema: TargetSchema & Partial<TargetPlace>,
  ): Promise<TargetPlace> {
    const path = subjectPath(subject);
    const { id, version = schema.version } = await this.send<Partial<TargetPlace>>(
      'POST',
      `${path}/versions`,
      schema,
    );
    if (Number.isInteger(id) && id !== undefined && version !== undefined && version > 0)
      return { id, version };
    const found = await (schema.version === undefined
      ? this.lookUp(subject, schema)
      : this.get(subject, 'latest'));
    if (found !== undefined) return { id: found.id, version: found.version };
    throw new TargetError(500, 'It took the schema, and then did not find it.');
  }

  lookUp(subject: string, schema: TargetSchema): Promise<TargetPlace | undefined> {
    return unlessMissing(this.send('POST', subjectPath(subject), schema));
  }

  get(
    subject: string,
    version: number | 'latest',
  ): Promise<(TargetSchema & TargetPlace) | undefined> {
    return unlessMissing(this.send('GET', `${subjectPath(subject)}/versions/${version}`));
  }

  async softDelete({ subject, version }: VersionKey): Promise<void> {
    await unlessMissing(this.send('DELETE', `${subjectPath(subject)}/versions/${version}`));
  }

  /** Why it would refuse the schema, or null. Some servers check only against one version. */
  async objection(subject: string, schema: TargetSchema): Promise<string | null> {
    type Verdict = { is_compatible?: boolean; messages?: string | string[] | null };
    const ask = (versions: string): Promise<Verdict | undefined> =>
      unlessMissing(
        this.send('POST', `/compatibility${subjectPath(subject)}/${versions}?verbose=true`, schema),
        405,
      );
    try {
      const { is_compatible: fits, messages } =
        (await ask('versions')) ?? (await ask('versions/latest')) ?? {};
      if (fits !== false) return null;
      // Confluent's messages end with the whole earlier schema and its settings.
      const causes = [messages ?? []]
        .flat()
        .filter((one) => !/^\{(oldSchema|validateFields)/.test(one));
      return shortened(causes.join(' ') || 'It is not compatible.');
    } catch (cause) {
      if (cause instanceof TargetError && cause.status < 500) return cause.message;
      throw cause;
    }
  }

  subjects(): Promise<string[]> {
    return this.list('/subjects');
  }

  async versions(subject: string): Promise<number[]> {
    return (await unlessMissing(this.list<number>(`${subjectPath(subject)}/versions`))) ?? [];
  }

  /** Undefined where the server has no modes. */
  async mode(): Promise<string | undefined> {
    return (await unlessMissing(this.send<{ mode?: string }>('GET', '/mode'), 405))?.mode;
  }

  /** A server written in Go gives null for an empty list. */
  private async list<Item>(path: string): Promise<Item[]> {
    const items = (await this.send<Item[] | null>('GET', path)) ?? [];
    if (Array.isArray(items)) return items;
    throw this.notARegistry();
  }

  private async send<Answer>(method: string, path: string, body?: object): Promise<Answer> {
    const { url } = this.settings;
    const { status, headers, text } = await this.exchange(method, path, body);
    const answer = parsed(text);
    if (status >= 200 && status < 300 && answer !== undefined) return answer as Answer;
    if (status < 400) throw this.notARegistry();
    if (status === 401) {
      const advice =
        'Check CONTRACTS_MIRROR_USER and CONTRACTS_MIRROR_PASSWORD, or CONTRACTS_MIRROR_TOKEN.';
      throw new TargetUnavailable(`${url} does not take the credentials. ${advice}`);
    }
    if ([408, 429, 502, 503, 504].includes(status)) {
      const asked = Number(headers.get('retry-after')) * 1000 || 0;
      throw new TargetUnavailable(`${url} answers with HTTP ${status}.`, asked);
    }
    const { message } = Object(answer) as { message?: unknown };
    throw new TargetError(
      status,
      typeof message === 'string' ? shortened(message) : `HTTP ${status}`,
    );
  }

  private async exchange(
    method: string,
    path: string,
    body?: object,
  ): Promise<Pick<Response, 'status' | 'headers'> & { text: string }> {
    const { url, authorization } = this.settings;
    this.stopping?.throwIfAborted();
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    try {
      const response = await fetch(url + path, {
        method,
        headers: {
          accept: `${MEDIA_TYPE}, application/json`,
          // Where the other registry is one of ours, the mirror is not among its clients.
          'x-contracts-tool': 'mirror',
          ...(body && { 'content-type': MEDIA_TYPE }),
          ...(authorization && { authorization }),
        },
        body: body && JSON.stringify(body),
        redirect: 'manual',
        signal: this.stopping ? AbortSignal.any([this.stopping, timeout]) : timeout,
      });
      return { status: response.status, headers: response.headers, text: await response.text() };
    } catch (error) {
      this.stopping?.throwIfAborted();
      const { cause, name } = error as Error & { cause?: { code?: string } };
      const code = cause?.code ?? name;
      const advice = /CERT|SIGNATURE/.test(code)
        ? ' Name its authority in CONTRACTS_MIRROR_TLS_CA.'
        : '';
      throw new TargetUnavailable(`${url} could not be reached (${code}).${advice}`);
    }
  }

  private notARegistry(): TargetUnavailable {
    const message = `${this.settings.url} does not answer as a schema registry. Check CONTRACTS_MIRROR_URL.`;
    return new TargetUnavailable(message);
  }
}

async function unlessMissing<Answer>(
  request: Promise<Answer>,
  ...others: number[]
): Promise<Answer | undefined> {
  try {
    return await request;
  } catch (cause) {
    if (cause instanceof TargetError && [404, ...others].includes(cause.status)) return undefined;
    throw cause;
  }
}

function parsed(text: string): unknown {
  try {
    return text === '' ? null : JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** The words are another server's, and are stored and shown. */
function shortened(message: string): string {
  return message.slice(0, LONGEST_MESSAGE).replace(/[\p{Cc}\p{Cs}]+/gu, ' ');
}
