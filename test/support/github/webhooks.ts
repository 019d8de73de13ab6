import { createHmac, randomUUID } from 'node:crypto';
import { setTimeout as delay } from 'node:timers/promises';
import type { Happening } from './model/repository.js';

export interface Hook {
  url: string;
  secret?: string;
  /** `form` by default, as on GitHub. */
  contentType?: 'json' | 'form';
}

export interface Misbehaviour {
  /** The chance, from 0 to 1, that a delivery is lost. */
  drop?: number;
  /** The chance that it arrives twice, under one id. */
  repeat?: number;
  /** Each delivery waits up to this long, which also reorders them. */
  maxDelayMs?: number;
}

export interface Delivery {
  id: string;
  event: string;
  hook: Hook;
  payload: string;
  /** The status of each attempt, 0 where nothing answered. Empty if it was dropped. */
  statuses: number[];
}

const ANSWER_WITHIN_MS = 10_000;
const LOOPBACK = ['127.0.0.1', 'localhost', '[::1]'];

function requestFor({ id, event, hook, payload }: Delivery): RequestInit {
  const isJson = hook.contentType === 'json';
  const body = isJson ? payload : new URLSearchParams({ payload }).toString();
  const signature = hook.secret && createHmac('sha256', hook.secret).update(body).digest('hex');
  const headers = {
    'content-type': isJson ? 'application/json' : 'application/x-www-form-urlencoded',
    'user-agent': 'GitHub-Hookshot/stand-in',
    'x-github-event': event,
    'x-github-delivery': id,
    ...(signature && { 'x-hub-signature-256': `sha256=${signature}` }),
  };
  return { method: 'POST', body, headers, redirect: 'manual' };
}

/** Like GitHub, never tries a failed delivery again by itself. */
export class Webhooks {
  readonly deliveries: Delivery[] = [];
  private readonly hooks: Hook[] = [];
  private readonly inFlight = new Set<Promise<unknown>>();
  private readonly stopping = new AbortController();
  private misbehaviour: Misbehaviour = {};

  constructor(
    private readonly payloadOf: (happening: Happening) => object,
    private readonly random: () => number,
  ) {}

  /** Adds a hook, which gets a `ping` and then every event. */
  subscribe(hook: Hook): void {
    if (!LOOPBACK.includes(new URL(hook.url).hostname)) {
      throw new Error(`Webhooks go to loopback only, not to ${hook.url}.`);
    }
    this.hooks.push(hook);
    this.announce({ event: 'ping' }, [hook]);
  }

  /** Applies to deliveries from now on; `{}` makes them reliable again. */
  misbehave(misbehaviour: Misbehaviour): void {
    this.misbehaviour = misbehaviour;
  }

  announce(happening: Happening, hooks = this.hooks): void {
    const { drop = 0, repeat = 0, maxDelayMs = 0 } = this.misbehaviour;
    for (const hook of hooks) {
      const payload = JSON.stringify(this.payloadOf(happening));
      const delivery = { id: randomUUID(), event: happening.event, hook, payload, statuses: [] };
      this.deliveries.push(delivery);
      if (this.random() < drop) continue;
      this.deliver(delivery, this.random() * maxDelayMs);
      if (this.random() < repeat) this.deliver(delivery, this.random() * maxDelayMs);
    }
  }

  /** Sends a delivery, whether or not it was sent or dropped before. */
  deliver(delivery: Delivery, afterMs = 0): void {
    const attempt = this.post(delivery, afterMs)
      .catch(() => 0)
      .then((status) => {
        delivery.statuses.push(status);
        this.inFlight.delete(attempt);
      });
    this.inFlight.add(attempt);
  }

  /** Resolves once no delivery is on its way. */
  async settled(): Promise<void> {
    while (this.inFlight.size > 0) await Promise.all(this.inFlight);
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.settled();
  }

  private async post(delivery: Delivery, afterMs: number): Promise<number> {
    // A signal of its own, since Node warns when many timers listen to one.
    const signal = AbortSignal.any([this.stopping.signal]);
    await delay(afterMs, undefined, { signal });
    const response = await fetch(delivery.hook.url, {
      ...requestFor(delivery),
      signal: AbortSignal.any([signal, AbortSignal.timeout(ANSWER_WITHIN_MS)]),
    });
    await response.arrayBuffer();
    return response.status;
  }
}
