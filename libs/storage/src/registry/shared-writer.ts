import { groupBy, type AuditEntry, type ContractEvent, type NewVersion } from '#libs/registry';
import { batched } from '../database/index.js';
import { PostgresWriter } from './postgres-writer.js';

/** Serves several writes in one transaction, with one statement for the same step of each. */
export class SharedWriter extends PostgresWriter {
  private readonly held = new Set<string>();
  private readonly lockAll = batched((subjects: readonly string[]) => super.lock(subjects));
  private readonly assignAll = batched(async (asked: readonly [string, string][]) => {
    const ids = new Map<string, Map<string, number>>();
    const byContext = groupBy(asked, ([context]) => context);
    for (const context of [...byContext.keys()].sort()) {
      const identities = (byContext.get(context) ?? []).map(([, identity]) => identity);
      ids.set(context, await super.assignIds(context, identities));
    }
    return ids;
  });

  override readonly addVersions = batched((all: readonly NewVersion[]) => super.addVersions(all));
  override readonly emit = batched((events: readonly ContractEvent[]) => super.emit(events));
  override readonly audit = batched((entries: readonly AuditEntry[]) => super.audit(entries));

  override async lock(subjects: readonly string[]): Promise<void> {
    for (const subject of new Set(subjects)) this.hold(`subject ${subject}`);
    await this.lockAll(subjects);
  }

  override async assignIds(
    context: string,
    identities: readonly string[],
  ): Promise<Map<string, number>> {
    const ids = await this.assignAll(identities.map((identity) => [context, identity]));
    return ids.get(context) ?? new Map();
  }

  protected override async lockName(name: string): Promise<void> {
    this.hold(name);
    await super.lockName(name);
  }

  /** PostgreSQL's locks do not keep apart the writes of one transaction. */
  private hold(name: string): void {
    if (this.held.has(name)) throw new Error(`Two writes of one transaction need ${name}.`);
    this.held.add(name);
  }
}
