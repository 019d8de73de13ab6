import { setTimeout as sleep } from 'node:timers/promises';
import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { EventSource } from '#libs/events';
import { ReaderStateRepository, TaskQueue } from '#libs/storage';
import { Layouts } from '../layouts.js';
import { MergeOrder } from '../review/merge-order.js';
import { EVENTS } from '../tokens.js';

/** How long the start waits for the review host. */
const HOST_WAIT_MS = 5000;

/** Queues the tasks that repeat themselves, and a task for each event. */
@Injectable()
export class TaskSources implements OnApplicationBootstrap {
  constructor(
    private readonly tasks: TaskQueue,
    private readonly state: ReaderStateRepository,
    private readonly layouts: Layouts,
    private readonly order: MergeOrder,
    @Inject(EVENTS) private readonly events: EventSource,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    // So that a merge just after the start counts. If the host is slow, the first poll does this.
    const marked = this.order.since().catch(() => undefined);
    await Promise.race([marked, sleep(HOST_WAIT_MS, undefined, { ref: false })]);
    const hasNewLayout = ((await this.state.value('layout')) ?? 'versions') !== this.layouts.name;
    if (hasNewLayout) await this.tasks.requestOpenProposals();
    await this.tasks.request({ kind: 'poll', id: 0 });
    await this.tasks.request({ kind: 'drift', id: 0 });
    await this.tasks.request({ kind: 'merge-queue', id: 0 });
    this.events.consume((event) => this.tasks.requestForEvent(event));
  }
}
