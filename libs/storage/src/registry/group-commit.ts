import { GroupQueue } from '#libs/async';
import type { Writer } from '#libs/registry';
import type { Transaction } from '../database/index.js';
import { SharedWriter } from './shared-writer.js';

type Work<Result> = (writer: Writer) => Promise<Result>;

type Transact = <Result>(work: (tx: Transaction) => Promise<Result>) => Promise<Result>;

interface Member {
  subjects: readonly string[];
  work: Work<unknown>;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

const LIMITS = { maxSize: 32, gatherMs: 15, patienceMs: 100 };

class MemberFailed extends Error {}

/**
 * Writes that come while a transaction runs share the next one: its statements, its hold on the
 * context's ids, and its wait for the disk. If any of them fails, nothing of the group is stored,
 * and each runs again in a transaction of its own.
 */
export class GroupCommit {
  private readonly queue = new GroupQueue<Member>(
    LIMITS,
    (group) => this.commit(group),
    ({ subjects }) => subjects,
  );

  constructor(private readonly transact: Transact) {}

  run<Result>(subjects: readonly string[], work: Work<Result>): Promise<Result> {
    return new Promise<unknown>((resolve, reject) => {
      this.queue.add({ subjects, work, resolve, reject });
    }) as Promise<Result>;
  }

  private async commit(group: Member[]): Promise<void> {
    try {
      const results = await this.transact((tx) => together(tx, group));
      group.forEach(({ resolve }, index) => resolve(results[index]));
    } catch (error) {
      if (error instanceof MemberFailed) await Promise.all(group.map((one) => this.commit([one])));
      else for (const { reject } of group) reject(error);
    }
  }
}

async function together(tx: Transaction, group: Member[]): Promise<unknown[]> {
  const writer = new SharedWriter(tx);
  const works = group.map(({ work }) => work(writer));
  try {
    const results = await Promise.all(works);
    await writer.finish();
    return results;
  } catch (error) {
    // So that none sends a statement after the rollback.
    await Promise.allSettled(works);
    throw group.length > 1 ? new MemberFailed() : error;
  }
}
