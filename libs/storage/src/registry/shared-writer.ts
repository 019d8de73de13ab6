import { batched } from '#libs/async';
import type { AuditEntry, ContentKey, ContractEvent, NewVersion } from '#libs/registry';
import { PostgresWriter } from './postgres-writer.js';

/** Serves several writes in one transaction, with one statement for the same step of each. */
export class SharedWriter extends PostgresWriter {
  private readonly held = new Set<string>();
  private readonly lockAll = batched((subjects: readonly string[]) => super.lock(subjects));
  private readonly versions: NewVersion[] = [];
  private readonly events: ContractEvent[] = [];
  private readonly entries: AuditEntry[] = [];

  override readonly assignIds = batched((all: readonly ContentKey[]) => super.assignIds(all));

  override async lock(subjects: readonly string[]): Promise<void> {
    for (const subject of new Set(subjects)) this.hold(`subject ${subject}`);
    await this.lockAll(subjects);
  }

  override addVersions(versions: readonly NewVersion[]): Promise<void> {
    return gather(this.versions, versions);
  }

  override emit(events: readonly ContractEvent[]): Promise<void> {
    return gather(this.events, events);
  }

  override audit(entries: readonly AuditEntry[]): Promise<void> {
    return gather(this.entries, entries);
  }

  /** Sends the new rows of all the writes, in one round trip. */
  async finish(): Promise<void> {
    await Promise.all([
      super.addVersions(this.versions),
      super.emit(this.events),
      super.audit(this.entries),
    ]);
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

function gather<Row>(gathered: Row[], rows: readonly Row[]): Promise<void> {
  gathered.push(...rows);
  return Promise.resolve();
}
