import {
  inBatches,
  keyOf,
  manifestFile,
  Spool,
  type ArchiveRecord,
  type RecordKey,
} from '#libs/archive';
import type { Logger } from '#libs/logging';
import { HostError, type CommitDraft, type FileEdit, type Repository } from '#libs/review';
import type { LedgerSnapshot, LedgerTurn, Omission } from '#libs/storage';
import { signatureOf } from './signature.js';
import { listedBaseline, nameOfKey, recordedBaseline, Update, type Baseline } from './update.js';

const EDITS_A_COMMIT = 5000;
/** Without the others, which count ids and versions, a restore would give numbers twice. */
const OMITTABLE: RecordKey['kind'][] = ['version', 'proposal', 'policy'];

/** One write of the ledger branch, which is taken to be at `tip`. It fails if it is not. */
export class LedgerWriter {
  constructor(
    private readonly turn: LedgerTurn,
    private readonly repository: Repository,
    private readonly branch: string,
    private readonly tip: string | null,
    private readonly logger: Logger,
  ) {}

  /** Brings the branch up to the database, and adds records that the database is about to store. */
  async write(ahead: readonly ArchiveRecord[] = []): Promise<void> {
    while (!(await Spool.use((spool: Spool<ArchiveRecord>) => this.tryWrite(spool, ahead))));
  }

  /** False where the repository refused a file, whose record the next try omits. */
  private async tryWrite(
    spool: Spool<ArchiveRecord>,
    ahead: readonly ArchiveRecord[],
  ): Promise<boolean> {
    const { turn, tip } = this;
    const known = tip === turn.state.commit ? turn.state.totals : null;
    const which = known === null ? 'all' : 'changed';
    const snapshot = await turn.snapshot(which, (found) => spool.fill(found));
    refuseIfOmitted(ahead, snapshot.omissions);
    // A copy of the database as it is now must count as earlier than this write.
    if (ahead.length > 0) snapshot.registry.revision += 1;
    const baseline = known
      ? recordedBaseline(known, snapshot.outdated)
      : await listedBaseline(this.repository, tip);
    const update = new Update(baseline, snapshot.omissions);
    try {
      const commit = await this.commit(snapshot, baseline, update, overlaid(spool.items(), ahead));
      const [files, totals] = [update.files, update.tally.totals];
      await turn.confirm({ ...snapshot, commit, which, files, totals, ahead: ahead.map(keyOf) });
      return true;
    } catch (error) {
      if (!(error instanceof HostError)) throw error;
      const refused = update.files.find(({ path }) => path === error.facts.refusedPath);
      if (refused === undefined || !OMITTABLE.includes(refused.kind)) throw error;
      const { kind, name, number, path } = refused;
      await turn.omit({ kind, name, number }, error.message);
      this.logger.warn({ path, reason: error.message }, 'The ledger goes on without a file');
      return false;
    }
  }

  /** A large write is a chain of commits. The branch moves once, to the last. */
  private async commit(
    { registry }: LedgerSnapshot,
    baseline: Baseline,
    update: Update,
    records: AsyncIterable<ArchiveRecord>,
  ): Promise<string> {
    const { turn, repository, tip } = this;
    const title = `Record revision ${registry.revision}\n`;
    let parent = tip;
    let edits: FileEdit[] = [];
    const lengthOf = ({ text }: FileEdit): number => text?.length ?? 0;
    for await (const batch of inBatches(update.edits(records), EDITS_A_COMMIT, lengthOf)) {
      if (edits.length > 0) parent = await repository.commit({ parent, message: title, edits });
      edits = batch;
    }
    const { totals } = update.tally;
    const manifest = manifestFile({ ledger: true, registry, ...totals });
    await turn.attempt(tip, totals.sum);
    if (tip !== null && baseline.holds(manifest)) return tip;
    const signature = signatureOf(turn.state.signingKey, manifest.text);
    const draft = { parent, message: `${title}\n${signature}\n`, edits: [...edits, manifest] };
    return this.push(draft).catch((error: unknown) => this.findLanded(signature, error));
  }

  private async push(draft: CommitDraft): Promise<string> {
    const { repository, branch, tip } = this;
    let commit: string | null;
    if (repository.appendCommit && tip !== null && draft.parent === tip) {
      commit = await repository.appendCommit(branch, { ...draft, parent: tip });
    } else {
      commit = await repository.commit(draft);
      if (!(await repository.advanceBranch(branch, commit))) commit = null;
    }
    if (commit !== null) return commit;
    throw new HostError(`The branch ${branch} has moved, or a rule keeps the reader from it.`);
  }

  /** Only the answer may have been lost. Finding that out later means comparing every file. */
  private async findLanded(signature: string, error: unknown): Promise<string> {
    const { repository, branch } = this;
    const mayHaveLanded = error instanceof HostError && error.facts.refusedPath === undefined;
    const tip = mayHaveLanded ? await repository.tip(branch).catch(() => null) : null;
    if (tip === null || tip === this.tip) throw error;
    if ((await repository.message(tip)).includes(signature)) return tip;
    throw error;
  }
}

async function* overlaid(
  stored: AsyncIterable<ArchiveRecord>,
  ahead: readonly ArchiveRecord[],
): AsyncGenerator<ArchiveRecord> {
  const unwritten = new Map(ahead.map((record) => [nameOfKey(keyOf(record)), record]));
  for await (const record of stored) {
    const name = nameOfKey(keyOf(record));
    const coming = unwritten.get(name) ?? record;
    unwritten.delete(name);
    // A submission may have taken a version number since `ahead` was read.
    if (coming.record === 'subject' && record.record === 'subject') {
      yield { ...coming, lastVersion: Math.max(coming.lastVersion, record.lastVersion) };
    } else yield coming;
  }
  yield* unwritten.values();
}

/** A contract that Git could not bring back is not published. */
function refuseIfOmitted(ahead: readonly ArchiveRecord[], omissions: readonly Omission[]): void {
  const own = new Set(ahead.map((record) => nameOfKey(keyOf(record))));
  const imported = new Set(
    ahead
      .flatMap((record) => (record.record === 'version' ? record.references : []))
      .map(({ subject, version }) =>
        nameOfKey({ kind: 'version', name: subject, number: version }),
      ),
  );
  const obstacle = omissions.find(
    (omitted) =>
      own.has(nameOfKey(omitted)) || (omitted.isAbsent && imported.has(nameOfKey(omitted))),
  );
  if (obstacle === undefined) return;
  throw new HostError(
    'It is published once the ledger can hold it, and the repository refuses a file. Change ' +
      `that rule, and the reader tries again within an hour or when it starts. ${obstacle.reason}`,
  );
}
