import { snapshotOf, type Repository } from '../model/repository.js';
import { ROUTES } from '../routes/index.js';

export interface Fault {
  /**
   * - `error` answers with `status`, 502 by default.
   * - `hang` holds the request until the fault is lifted, or answers 504 after `seconds` (60).
   * - `drop` cuts the connection.
   * - `primary-limit` and `secondary-limit` refuse every request for `seconds` (1).
   * - `stale` answers a read from the state before the latest change, once there has been one.
   */
  kind: 'error' | 'hang' | 'drop' | 'primary-limit' | 'secondary-limit' | 'stale';
  /** A route's name, such as `POST /pulls` or `GET /pulls/{pull_number}`. By default, any. */
  route?: string;
  /** Only requests that name this branch, or a pull request from it. */
  branch?: string;
  /** How often it strikes: by default once, or without end if there is a `chance`. */
  times?: number;
  /** From 0 to 1, drawn from the stand-in's seed. */
  chance?: number;
  /** For `error`, `hang` and `drop`: the request takes effect first, and its answer is lost. */
  after?: boolean;
  /** For `stale`: it keeps to the state before the next change, whatever follows. */
  frozen?: boolean;
  status?: number;
  seconds?: number;
  /** False leaves `Retry-After` out of a secondary limit's answer. */
  retryAfter?: boolean;
}

export class InjectedFault {
  hits = 0;
  /** Ends the fault, and lets the requests that it holds go on. */
  lift: () => void = () => undefined;
  readonly lifted: Promise<void>;
  /** The repository before the latest change, for stale reads. */
  past?: Repository;
  private remaining: number;

  constructor(readonly fault: Fault) {
    this.remaining = fault.times ?? (fault.chance === undefined ? 1 : Infinity);
    this.lifted = new Promise((resolve) => {
      this.lift = () => {
        this.remaining = 0;
        resolve();
      };
    });
  }

  get isActive(): boolean {
    return this.hits < this.remaining;
  }
}

export class Faults {
  private readonly injected: InjectedFault[] = [];

  constructor(private readonly random: () => number) {}

  inject(fault: Fault): InjectedFault {
    const names = ROUTES.map(({ name }) => name);
    if (fault.route && !names.includes(fault.route)) {
      throw new Error(`No route is named "${fault.route}". Use one of:\n${names.join('\n')}`);
    }
    const injected = new InjectedFault(fault);
    this.injected.push(injected);
    return injected;
  }

  liftAll(): void {
    for (const injected of this.injected.splice(0)) injected.lift();
  }

  beforeChange(repo: Repository): void {
    for (const injected of this.injected) {
      const { isActive, past, fault } = injected;
      if (isActive && fault.kind === 'stale' && !(past && fault.frozen))
        injected.past = snapshotOf(repo);
    }
  }

  /** The first fault that strikes a request. */
  draw(routeName: string, branches: unknown[]): InjectedFault | undefined {
    const struck = this.injected.find(({ isActive, past, fault }) => {
      const { kind, route = routeName, branch, chance } = fault;
      if (!isActive || route !== routeName || (branch && !branches.includes(branch))) return false;
      if (kind === 'stale' && !(past && routeName.startsWith('GET'))) return false;
      return chance === undefined || this.random() < chance;
    });
    if (struck) struck.hits++;
    return struck;
  }
}
