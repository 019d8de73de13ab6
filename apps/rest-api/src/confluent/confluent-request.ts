import type { FastifyReply, FastifyRequest } from 'fastify';
import type { ClientLanguage } from '#libs/formats';
import {
  clientLanguageOf,
  ConfluentRefusal,
  DEFAULT_SCOPE,
  ErrorCode,
  LATEST_NUMBER,
  MAX_NUMBER,
  type Caller,
  type Deletedness,
  type Registered,
  type SchemaRequest,
  type Slice,
  type VersionAddress,
} from '#libs/registry';
import { callerOf } from '../access/index.js';
import { parseJsonObject } from '../http/input.pipe.js';
import { deprecationHeader, send } from '../http/representation.js';
import { recordUse } from '../usage/record-use.js';
import { LenientJsonReader, toInteger } from './lenient-json-reader.js';
import { isReadable, negotiate, type MediaType } from './media.js';
import { readSchemaRequest } from './requests.js';
import type { View } from './views.js';

/** Of the lists that Confluent bounds. */
export const PAGE_LIMIT = 1000;

/**
 * One request to Confluent's API and its reply. Handlers read it through this and not through
 * Nest's pipes, which are stricter than Confluent, and too slow for the reads that clients make.
 */
export class ConfluentRequest {
  readonly caller: Caller;
  private readonly request: FastifyRequest;
  private readonly mediaType: MediaType;

  constructor(private readonly reply: FastifyReply) {
    this.request = reply.request;
    this.caller = callerOf(this.request);
    const mediaType = negotiate(this.request.headers.accept);
    if (mediaType === undefined) throw new ConfluentRefusal(406, 'HTTP 406 Not Acceptable');
    this.mediaType = mediaType;
  }

  parameter(name: string): string {
    return (this.request.params as Record<string, string | undefined>)[name] ?? '';
  }

  get subject(): string {
    return this.parameter('subject');
  }

  /** Of config and mode, where no subject means the default context. */
  get scope(): string {
    return closed(this.subject) || DEFAULT_SCOPE;
  }

  get version(): number {
    const text = this.parameter('version').trim();
    const version = text.toLowerCase() === 'latest' ? LATEST_NUMBER : toInteger(text);
    if (version !== undefined && (version > 0 || version === LATEST_NUMBER)) return version;
    throw new ConfluentRefusal(
      ErrorCode.invalidVersion,
      `The specified version '${text.slice(0, 40)}' is not a valid version id. ` +
        `Use a number from 1 to ${MAX_NUMBER}, or "latest".`,
    );
  }

  get address(): VersionAddress {
    return { subject: this.subject, version: this.version, deleted: this.flag('deleted') };
  }

  /** Clients count a file's messages in different ways, and only their headers tell them apart. */
  get client(): ClientLanguage | undefined {
    const { headers } = this.request;
    return clientLanguageOf(headers['confluent-client-version'], headers['user-agent']);
  }

  texts(name: string): string[] {
    const value = (this.request.query as Record<string, string | string[] | undefined>)[name];
    return typeof value === 'string' ? [value] : (value ?? []);
  }

  text(name: string): string | undefined {
    return this.texts(name)[0];
  }

  /** A flag that holds a subject, the start of one, or a context. */
  name(flag: string, fallback = ''): string {
    return closed(this.text(flag) ?? fallback);
  }

  /** Python's client writes `True`. */
  flag(name: string): boolean {
    return this.text(name)?.toLowerCase() === 'true';
  }

  get which(): Deletedness {
    if (this.flag('deletedOnly')) return 'deleted';
    return this.flag('deleted') ? 'all' : 'live';
  }

  /** A limit that is not from 1 to `most` means `most`. */
  slice(most?: number): Slice {
    const [offset = 0, limit = 0] = [this.number('offset'), this.number('limit')];
    if (offset < 0) throw new ConfluentRefusal(400, '"offset" cannot be negative.');
    return { offset, limit: limit > 0 && limit < (most ?? Infinity) ? limit : most };
  }

  body(): LenientJsonReader {
    const { body, headers } = this.request;
    if (!isReadable(headers['content-type'])) {
      throw new ConfluentRefusal(415, 'HTTP 415 Unsupported Media Type: send application/json.');
    }
    if (!Buffer.isBuffer(body) || body.length === 0) {
      throw new ConfluentRefusal(422, 'The request has no body. Send a JSON object.');
    }
    return new LenientJsonReader(parseJsonObject(body));
  }

  schemaRequest(): SchemaRequest {
    return { ...readSchemaRequest(this.body(), this.flag('normalize')), client: this.client };
  }

  /** For a read by subject. An id may belong to other subjects too, so its reads say nothing. */
  noteRetirement({ retiredAt }: Registered): void {
    if (retiredAt) this.reply.headers(deprecationHeader(retiredAt));
  }

  /** A client that sends a schema, to look it up or register it, is a producer. */
  recordUse(found: Registered, byIdAlone?: boolean): void {
    const role = this.request.method === 'POST' ? 'producer' : 'consumer';
    recordUse(this.request, role, found, byIdAlone);
  }

  answer(value: unknown): void {
    const body = Buffer.from(JSON.stringify(value));
    void this.reply.status(200).type(this.mediaType).send(body);
  }

  /** For what comes from the cache: its bytes are made once, and carry an ETag. */
  show<Item extends object>(view: View<Item>, item: Item): void {
    send(this.reply.status(200), view[this.mediaType](item));
  }

  private number(name: string): number | undefined {
    const text = this.text(name);
    const number = text ? toInteger(text) : 0;
    if (number === undefined) throw new ConfluentRefusal(400, `"${name}" must be an integer.`);
    return number;
  }
}

/** A context may be written without its last colon. */
function closed(name: string): string {
  return /^:\.[^:]*$/.test(name) ? `${name}:` : name;
}
