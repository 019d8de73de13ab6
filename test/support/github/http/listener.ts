import type { IncomingMessage, ServerResponse } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as delay } from 'node:timers/promises';
import { Refusal } from '../model/refusal.js';
import { answerRequest, matchRoute, refusalAnswer, type Api, type ApiRequest } from './api.js';
import type { Faults, InjectedFault } from './faults.js';
import { answerPlainly, type PlainFiles } from './plain.js';
import type { Answer } from './route.js';
import type { LoggedRequest } from './traffic.js';

const failure = (status: number, message: string): Answer =>
  refusalAnswer(new Refusal(status, message));

/** Takes requests off the wire, logs them, and puts faults between them and the API. */
export class Listener {
  readonly requests: LoggedRequest[] = [];
  /** Unknown routes, unreadable requests and errors of the stand-in's own. */
  readonly surprises: string[] = [];

  constructor(
    private readonly api: Api,
    private readonly faults: Faults,
    private readonly plain: PlainFiles | undefined,
  ) {}

  async serve(incoming: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method = '', url = '' } = incoming;
    // A client that is killed while it sends has made no request.
    const payload = await text(incoming).catch(() => undefined);
    if (payload === undefined) return;
    const entry: LoggedRequest = { method, url, at: Date.now() };
    this.requests.push(entry);
    const answer = await this.receive(incoming, payload, entry).catch((error: unknown) => {
      this.surprises.push(`${method} ${url}: ${String(error)}`);
      return failure(entry.route ? 400 : 404, String(error));
    });
    entry.status = answer?.status;
    if (answer) this.send(response, answer);
    else response.destroy();
  }

  private async receive(
    incoming: IncomingMessage,
    payload: string,
    entry: LoggedRequest,
  ): Promise<Answer | undefined> {
    const { repo, rateLimit } = this.api;
    const url = new URL(repo.origin + entry.url);
    const match = matchRoute(repo, entry.method, url);
    if (!match) throw new Error('The stand-in has no such route.');
    entry.route = match.route.name;
    entry.body = payload ? JSON.parse(payload) : undefined;
    const isWrite = entry.method !== 'GET' && match.route.need !== 'app';
    const limited = rateLimit.refusal() ?? (isWrite ? rateLimit.admitWrite() : undefined);
    if (limited) {
      entry.tooSoon = true;
      return refusalAnswer(limited);
    }
    const request = { ...match, url, headers: incoming.headers, body: entry.body };
    const injected = this.faults.draw(entry.route, this.branchesNamedBy(request));
    entry.fault = injected?.fault.kind;
    return injected ? this.strike(injected, request) : this.perform(request);
  }

  private perform(request: ApiRequest): Promise<Answer> {
    if (!request.route.name.startsWith('GET')) this.faults.beforeChange(this.api.repo);
    if (this.plain) return answerPlainly(this.api, request, this.plain);
    return answerRequest(this.api, request);
  }

  private async strike(injected: InjectedFault, request: ApiRequest): Promise<Answer | undefined> {
    const { fault, past = this.api.repo } = injected;
    const { rateLimit } = this.api;
    const early = fault.after ? await this.perform(request) : undefined;
    switch (fault.kind) {
      case 'drop':
        return undefined;
      case 'error':
        return failure(fault.status ?? 502, 'GitHub refused the request');
      case 'stale':
        return answerRequest({ ...this.api, repo: past }, request);
      case 'hang': {
        const timedOut = delay((fault.seconds ?? 60) * 1000, true, { ref: false });
        if (await Promise.race([injected.lifted, timedOut])) return failure(504, 'Timed out');
        return early ?? this.perform(request);
      }
      case 'primary-limit':
        rateLimit.exhaust(fault.seconds ?? 1);
        break;
      case 'secondary-limit':
        rateLimit.pauseFor(fault.seconds ?? 1, fault);
    }
    const refusal = rateLimit.refusal();
    return refusal ? refusalAnswer(refusal) : this.perform(request);
  }

  private branchesNamedBy({ params, url, body }: ApiRequest): string[] {
    const named = { ...Object.fromEntries(url.searchParams), ...Object(body), ...params };
    const pull = this.api.repo.pulls[Number(params.pull_number ?? params.issue_number) - 1];
    return [named.ref, named.head, named.branch, pull?.branch]
      .filter((name) => typeof name === 'string')
      .map((name) => name.replace(/^((refs\/)?heads\/|[^:]+:)/, ''));
  }

  private send(response: ServerResponse, { status, headers, body }: Answer): void {
    const type = body === undefined ? {} : { 'content-type': 'application/json; charset=utf-8' };
    response.writeHead(status, { ...type, ...this.api.rateLimit.headers, ...headers });
    response.end(Buffer.isBuffer(body) ? body : JSON.stringify(body));
  }
}
