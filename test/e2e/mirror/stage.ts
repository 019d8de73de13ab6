import { once } from 'node:events';
import plain, { type IncomingMessage, type ServerResponse } from 'node:http';
import secure from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll } from '@jest/globals';
import { AS_CONFLUENT, at } from '../../support/confluent.js';
import type { Http } from '../../support/http.js';
import { install, type Installation } from '../../support/installation.js';
import { waitFor } from '../../support/wait.js';

export interface Sent {
  method: string;
  path: string;
  body: string;
}

/** A status to answer with, a connection that is cut before or after the request acts, or none. */
export type Fault = number | 'cut' | 'lost answer' | undefined;

export const QUICK = {
  CONTRACTS_MIRROR_RETRY_SECONDS: '0.2',
  CONTRACTS_MIRROR_SCAN_SECONDS: '0.5',
};

/** The other registry: one of ours that behaves as Confluent's, behind a front that can fail. */
export class TargetStage {
  declare api: Http;
  declare url: string;
  readonly requests: Sent[] = [];
  faultOf: (request: Sent) => Fault = () => undefined;

  constructor(
    private readonly options: { tls?: { cert: string; key: string }; authorization?: string } = {},
  ) {
    let registry: Installation;
    const front = options.tls ? secure.createServer(options.tls) : plain.createServer();
    front.on('request', (request, response) =>
      this.forward(request, response).catch(() => response.destroy()),
    );
    beforeAll(async () => {
      registry = await install({ ...AS_CONFLUENT, CONTRACTS_LEDGER: 'false' });
      this.api = registry.api;
      await once(front.listen(0, '127.0.0.1'), 'listening');
      this.url = `${options.tls ? 'https' : 'http'}://127.0.0.1:${(front.address() as AddressInfo).port}`;
    });
    afterAll(async () => {
      front.close().closeAllConnections();
      await registry.destroy();
    });
  }

  /** The live versions of a subject, lowest first. */
  async versions(subject: string) {
    const { status, body } = await this.api.get(`${at(subject)}/versions`);
    const reads = (status === 200 ? body : []).map((n) =>
      this.api.get(`${at(subject)}/versions/${n}`),
    );
    return (await Promise.all(reads)).map((answer) => answer.body);
  }

  holding(subject: string, count: number) {
    const found = async () => {
      const versions = await this.versions(subject);
      return versions.length === count && versions;
    };
    return waitFor(found, `${count} versions of ${subject} in the other registry`);
  }

  private async forward(request: IncomingMessage, response: ServerResponse) {
    const sent = { method: request.method!, path: request.url!, body: await text(request) };
    const { authorization } = this.options;
    if (request.headers.authorization !== authorization) return response.writeHead(401).end();
    this.requests.push(sent);
    const fault = this.faultOf(sent);
    if (fault === 'cut') return response.destroy();
    if (typeof fault === 'number') return response.writeHead(fault).end('{"message": "Not now"}');
    const type = { 'content-type': 'application/json' };
    const answer = await this.api.send(sent.method, sent.path, sent.body || undefined, type);
    if (fault === 'lost answer') return response.destroy();
    // As Confluent 7 does, so that the mirror has to look the version up.
    const isRegistration = sent.method === 'POST' && /^\/subjects\/.*\/versions$/.test(sent.path);
    const body =
      isRegistration && answer.status === 200 ? `{"id": ${answer.body.id}}` : answer.text;
    response.writeHead(answer.status, type).end(body);
  }
}

/** Waits until the status of the mirror meets a condition, and gives it. */
export function statusOnce(api: Http, condition: (status) => unknown, what: string) {
  return waitFor(async () => {
    const { body } = await api.get('/mirror');
    return condition(body) && body;
  }, what);
}
