import { Inject, Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import type { EventSource } from '#libs/events';
import { TaskQueue } from '#libs/storage';
import { EVENTS } from '../tokens.js';

/** Queues the tasks that repeat themselves, and a task for each event. */
@Injectable()
export class TaskSources implements OnApplicationBootstrap {
  constructor(
    private readonly tasks: TaskQueue,
    @Inject(EVENTS) private readonly events: EventSource,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.tasks.request({ kind: 'poll', id: 0 });
    await this.tasks.request({ kind: 'drift', id: 0 });
    await this.tasks.request({ kind: 'merge-queue', id: 0 });
    this.events.consume((event) => this.tasks.requestForEvent(event));
  }
}
