import { setImmediate as endOfTurn } from 'node:timers/promises';
import type { Writer } from '#libs/registry';
import type { Transaction } from '../database/index.js';
import { SharedWriter } from './shared-writer.js';

type Work<Result> = (writer: Writer) => Promise<Result>;

interface Transactions {
  alone<Result>(work: Work<Result>): Promise<Result>;
  shared<Result>(work: (tx: Transaction) => Promise<Result>): Promise<Result>;
}

interface Member {
  subjects: readonly string[];
  work: Work<unknown>;
  resolve: (result: unknown) => void;
  reject: (error: unknown) => void;
}

const MAX_MEMBERS = 32;
/** The next group starts after this long even if the last one still runs, as behind a lock. */
const PATIENCE_MS = 100;

class MemberFailed extends Error {}

/**
 * Writes that come while a transaction runs share the next one: its statements, its hold on the
 * context's ids, and its wait for the disk. If any of them fails, nothing of the group is stored,
 * and each runs again in a transaction of its own.
 */
export class GroupCommit {
  private waiting: Member[] = [];
  private isRunning = false;

  constructor(private readonly transactions: Transactions) {}

  run<Result>(subjects: readonly string[], work: Work<Result>): Promise<Result> {
    return new Promise<unknown>((resolve, reject) => {
      this.waiting.push({ subjects, work, resolve, reject });
      if (!this.isRunning) void this.runAll();
    }) as Promise<Result>;
  }

  private async runAll(): Promise<void> {
    this.isRunning = true;
    while (this.waiting.length > 0) {
      await endOfTurn();
      await new Promise((next) => {
        const timer = setTimeout(next, PATIENCE_MS);
        void this.commit(this.nextGroup())
          .then(next)
          .finally(() => clearTimeout(timer));
      });
    }
    this.isRunning = false;
  }

  /** A write that needs a subject of an earlier one stays behind it. */
  private nextGroup(): Member[] {
    const [group, later]: [Member[], Member[]] = [[], []];
    const needed = new Set<string>();
    for (const member of this.waiting) {
      const fits = group.length < MAX_MEMBERS && !member.subjects.some((s) => needed.has(s));
      (fits ? group : later).push(member);
      for (const subject of member.subjects) needed.add(subject);
    }
    this.waiting = later;
    return group;
  }

  private async commit(group: Member[]): Promise<void> {
    if (group.length === 1) return this.oneByOne(group);
    try {
      const results = await this.transactions.shared((tx) => together(tx, group));
      group.forEach(({ resolve }, index) => resolve(results[index]));
    } catch (error) {
      if (error instanceof MemberFailed) return this.oneByOne(group);
      for (const { reject } of group) reject(error);
    }
  }

  private async oneByOne(group: Member[]): Promise<void> {
    await Promise.all(
      group.map(({ work, resolve, reject }) => this.transactions.alone(work).then(resolve, reject)),
    );
  }
}

/** Waits for all even after a failure, so that none sends a statement after the rollback. */
async function together(tx: Transaction, group: Member[]): Promise<unknown[]> {
  const writer = new SharedWriter(tx);
  const outcomes = await Promise.allSettled(group.map(({ work }) => work(writer)));
  return outcomes.map((outcome) => {
    if (outcome.status === 'rejected') throw new MemberFailed();
    return outcome.value;
  });
}
