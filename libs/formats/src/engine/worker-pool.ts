import { fork, type ChildProcess } from 'node:child_process';
import { constants, getPriority, setPriority, tmpdir } from 'node:os';
import path from 'node:path';
import PQueue from 'p-queue';
import { batched, endOfTurn } from '#libs/async';
import { DIST_FOLDER } from '../dist-folder.js';
import type { Call } from './tasks.js';

export type Reply = { result: unknown } | { error: Error };

const WORKERS = 2;
/** A proposal makes these for each of its files. */
const GATHERED: Call['task'][] = ['compare', 'remember'];
const IDLE_LIMIT_MS = 10_000;
const SCRIPT = path.join(DIST_FOLDER, 'libs/formats/src/engine/worker.js');
// With no bound, V8 lets garbage grow to a share of the machine's memory.
const FLAGS = ['--max-old-space-size=768', '--stack-size=3900'];

/** Processes, not threads: what a huge schema takes in memory is then never the server's. */
export class WorkerPool {
  private readonly queue = new PQueue({ concurrency: WORKERS });
  /** Each with the timer that ends it. The one that has waited longest comes first. */
  private readonly idle = new Map<ChildProcess, NodeJS.Timeout>();

  /**
   * Calls that are made in one turn go in one message, which holds each of their imports once. Any
   * of them may end the worker.
   */
  private readonly sendTogether = batched(
    (calls: readonly Call[]) => this.send(calls),
    () => true,
  );

  async run(call: Call): Promise<unknown> {
    const sending = GATHERED.includes(call.task) ? this.sendTogether([call]) : this.send([call]);
    const reply = (await sending).get(call) as Reply;
    if ('error' in reply) throw reply.error;
    return reply.result;
  }

  async close(): Promise<void> {
    await endOfTurn();
    await this.queue.onIdle();
    for (const worker of this.idle.keys()) this.end(worker);
  }

  private send(calls: readonly Call[]): Promise<Map<Call, Reply | undefined>> {
    return this.queue.add(async () => {
      const worker = [...this.idle.keys()].at(-1) ?? this.start();
      this.forget(worker);
      const replies = await ask(worker, calls);
      this.idle.set(worker, setTimeout(() => this.end(worker), IDLE_LIMIT_MS).unref());
      return new Map(calls.map((call, index) => [call, replies[index]]));
    });
  }

  private start(): ChildProcess {
    const worker = fork(SCRIPT, {
      execArgv: FLAGS,
      // It reads strangers' files, and needs none of the server's secrets.
      env: { TMPDIR: tmpdir(), TEMP: tmpdir() },
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    giveWay(worker);
    const forget = (): void => this.forget(worker);
    return worker.on('exit', forget).on('error', forget);
  }

  private end(worker: ChildProcess): void {
    this.forget(worker);
    worker.kill('SIGKILL');
  }

  private forget(worker: ChildProcess): void {
    clearTimeout(this.idle.get(worker));
    this.idle.delete(worker);
  }
}

/** Where cores are short, reads go first. The worker's threads and its protoc inherit this. */
function giveWay({ pid }: ChildProcess): void {
  const { PRIORITY_BELOW_NORMAL, PRIORITY_LOW } = constants.priority;
  try {
    if (pid) setPriority(pid, Math.min(getPriority() + PRIORITY_BELOW_NORMAL, PRIORITY_LOW));
  } catch {
    // A sandbox may forbid it, which costs only speed.
  }
}

/** A worker keeps this process alive only while it is being waited for. */
function ask(worker: ChildProcess, calls: readonly Call[]): Promise<Reply[]> {
  return new Promise((resolve, reject) => {
    const onExit = (status: number | null, signal: string | null): void =>
      reject(new Error(`The worker ended with ${signal ?? status} during "${calls[0]?.task}".`));
    worker.once('exit', onExit).once('error', reject);
    worker.once('message', (replies: Reply[]) => {
      worker.off('exit', onExit).off('error', reject).unref();
      worker.channel?.unref();
      resolve(replies);
    });
    worker.ref();
    worker.send(calls);
  });
}
