import type { ArchiveRecord } from '#libs/archive';
import type { Logger } from '#libs/logging';
import { Refusal } from '#libs/registry';
import { HostError, type Repository } from '#libs/review';
import { PostgresArchive, type Database, type LedgerTurn } from '#libs/storage';
import { catchUp } from './catch-up.js';
import { compareLedger, type LedgerTip } from './comparison.js';
import { LedgerWriter } from './writing.js';

/** Whether the branch may be written, is left alone while the registry works, or stops writes. */
export type Standing = 'writable' | 'unused' | 'fenced';

const NO_SUCH_ROUTE = [404, 405, 501];
const BACK_UP = 'Take backups, and set CONTRACTS_LEDGER=false.';
const AFRESH = 'To start afresh instead, set CONTRACTS_LEDGER_BRANCH to a new name.';

/** The ledger's branch, and what this reader last found on it. */
export class LedgerBranch {
  standing: Standing = 'writable';
  /** Whether the branch lacks more than the noted changes, as after a restore. */
  isAdrift = false;
  private tip: string | null = null;
  private warning: string | null = null;
  /** The commit that the database could not catch up with, and why. */
  private refused: { commit: string; reason: string } | undefined;

  constructor(
    private readonly name: string,
    private readonly database: Database,
    private readonly repository: Repository,
    private readonly logger: Logger,
  ) {}

  /** Sets or lifts the fence, and catches up where that is safe. */
  async compare(turn: LedgerTurn): Promise<void> {
    const { state } = turn;
    const found = await compareLedger(state, this.repository, this.name);
    if (found.kind === 'ahead') return this.fenceBehind(turn, found.tip, found.isSigned);
    if (found.kind === 'foreign') return this.avoid(turn, found.tip);

    if (found.unconfirmedRevision) await turn.vouchFor(found.unconfirmedRevision);
    if (found.tip === null) await turn.forgetFiles();
    await turn.lift({ kept: true });
    this.note('writable', null);
    this.tip = found.tip;
    this.isAdrift =
      found.tip !== state.commit ||
      state.attemptedSums.length > 0 ||
      (state.totals === null && state.vouchedRevision > 0);
  }

  /**
   * Compares only where there is doubt. Otherwise the write itself is the check: it builds on the
   * last commit that the database knows, and fails if the branch has moved on.
   */
  async prepare(turn: LedgerTurn): Promise<Standing> {
    const { isContinuous, fence, commit, totals, attemptedSums } = turn.state;
    const isSettled = isContinuous && totals !== null && attemptedSums.length === 0;
    if (isSettled && fence === null && this.standing === 'writable' && !this.isAdrift) {
      this.tip = commit;
    } else await this.compare(turn);
    return this.standing;
  }

  /** Follows `prepare`, in the same turn. */
  async write(turn: LedgerTurn, ahead?: readonly ArchiveRecord[]): Promise<void> {
    this.isAdrift = true;
    try {
      await new LedgerWriter(turn, this.repository, this.name, this.tip, this.logger).write(ahead);
      this.isAdrift = false;
    } catch (error) {
      // Contracts are still published on a GitHub-like server that could never keep a ledger.
      const isFirst = this.tip === null && turn.state.totals === null;
      const status = error instanceof HostError ? error.facts.status : undefined;
      if (!isFirst || !NO_SUCH_ROUTE.includes(status ?? 0)) throw error;
      await turn.lift({ kept: false });
      this.note(
        'unused',
        `This server lacks the Git data routes, so no ledger is kept. ${BACK_UP}`,
      );
    }
  }

  private async fenceBehind(turn: LedgerTurn, tip: LedgerTip, isSigned: boolean): Promise<void> {
    const { commit, manifest } = tip;
    const behind = `This database is behind the ledger on the branch ${this.name}`;
    if (isSigned && this.refused?.commit !== commit) {
      this.standing = 'fenced';
      await turn.fence(`${behind}, and is catching up. Try again shortly.`, manifest.registry);
      try {
        const { revision } = await catchUp(
          new PostgresArchive(this.database),
          this.repository,
          tip,
        );
        this.logger.warn({ revision }, 'The database had gone back in time, and has caught up');
        this.isAdrift = true;
        return;
      } catch (error) {
        if (!(error instanceof Refusal) || error.kind === 'unavailable') throw error;
        this.refused = { commit, reason: error.message };
      }
    }
    const cause = isSigned ? ` It cannot catch up by itself: ${this.refused?.reason}` : '';
    await this.fence(turn, tip, behind, cause);
  }

  private async avoid(turn: LedgerTurn, tip: LedgerTip | null): Promise<void> {
    const { isEmpty, lookedAt } = turn.state;
    if (isEmpty || lookedAt === null) {
      const fault = `This database is new, but there is already the ledger on the branch ${this.name}`;
      return this.fence(turn, tip, fault);
    }
    // A registry that was at work before it met this branch has lost nothing.
    await turn.lift({ kept: false });
    this.note(
      'unused',
      `The branch ${this.name} is not this registry's ledger, so no ledger is kept. ` +
        'Set CONTRACTS_LEDGER_BRANCH to another name.',
    );
  }

  private async fence(
    turn: LedgerTurn,
    tip: LedgerTip | null,
    fault: string,
    cause = '',
  ): Promise<void> {
    const message =
      `${fault}, so it gives out no ids or versions. Check that branch out, and run ` +
      `\`contracts restore\` on the checkout. ${AFRESH}${cause}`;
    await turn.fence(message, tip?.manifest.registry ?? null);
    this.note('fenced', message);
  }

  private note(standing: Standing, warning: string | null): void {
    if (warning !== null && warning !== this.warning) this.logger.warn(warning);
    [this.standing, this.warning] = [standing, warning];
  }
}
