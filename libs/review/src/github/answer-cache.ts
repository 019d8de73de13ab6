import { LRUCache } from 'lru-cache';
import { sha256 } from '#libs/formats';

export interface Call {
  method: string;
  headers: Record<string, string>;
  body?: string;
}

export interface Answer {
  status: number;
  headers: Headers;
  body: string;
}

type Send = (call: Call) => Promise<Answer>;

const CACHE_SIZE = 32 * 1024 * 1024;
const ADDRESSED_BY_CONTENT = /\/git\/(trees|commits|blobs)\/[0-9a-f]{40}\b/;
const CREATES_OBJECT = /\/git\/(trees|commits)$/;
/** GitHub removes an object that no branch holds, though only after days. */
const UNREFERENCED_OBJECT_MS = 2 * 3_600_000;

/** Spares GitHub's limits: reads are conditional, and a Git object is sent only once. */
export class AnswerCache {
  private readonly answers = new LRUCache<string, Answer>({
    maxSize: CACHE_SIZE,
    sizeCalculation: ({ body }) => body.length + 1000,
  });

  answer(url: string, call: Call, send: Send): Promise<Answer> {
    if (call.method === 'GET') return this.read(url, call, send);
    return CREATES_OBJECT.test(url) ? this.createObject(url, call, send) : send(call);
  }

  forget(url: string): void {
    this.answers.delete(url);
  }

  private async read(url: string, call: Call, send: Send): Promise<Answer> {
    const known = this.answers.get(url);
    const immutable = ADDRESSED_BY_CONTENT.test(url);
    if (known !== undefined && immutable) return known;
    const etag = known?.headers.get('etag');
    const headers = etag ? { ...call.headers, 'if-none-match': etag } : call.headers;
    const answer = await send({ ...call, headers });
    if (known !== undefined && answer.status === 304) return known;
    const lasts = answer.status === 200 && (immutable || answer.headers.has('etag'));
    if (lasts) this.answers.set(url, answer);
    return answer;
  }

  /** So that work which a pause or a refusal cut short goes on where it stopped. */
  private async createObject(url: string, call: Call, send: Send): Promise<Answer> {
    const key = `${url} ${sha256(call.body ?? '')}`;
    const known = this.answers.get(key);
    if (known !== undefined) return known;
    const answer = await send(call);
    if (answer.status === 201) this.answers.set(key, answer, { ttl: UNREFERENCED_OBJECT_MS });
    return answer;
  }
}
