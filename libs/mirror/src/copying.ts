import { LATEST_NUMBER, type Contract, type Reader } from '#libs/registry';
import type { MirroredVersion, MirrorStore, TargetPlace, TargetSchema } from './ports.js';
import type { TargetSchemas } from './target-schemas.js';
import { TargetError, type Target } from './target.js';

const FIRST_RETRY_MS = 250;
/** So many server errors in a row mean that the server is failing, and not one schema. */
const ERRORS_IN_A_ROW = 5;
const SETTLED = { dueSince: null, error: null, refused: false, failures: 0, retryAt: null };

export interface CopyingParts {
  store: MirrorStore;
  reader: Pick<Reader, 'contracts'>;
  target: Target;
  schemas: TargetSchemas;
  keepsIds: boolean;
  longestRetryMs: number;
}

/** Registers what is published and soft-deletes what is deleted. Each step is safe to repeat. */
export class Copying {
  constructor(private readonly parts: CopyingParts) {}

  /** Goes on until nothing more can be done, and gives the time of the next retry if one waits. */
  async run(lost: AbortSignal): Promise<number | undefined> {
    const { store, keepsIds } = this.parts;
    for (;;) {
      const due = await store.due(keepsIds);
      const arriving = due.filter((version) => this.isArriving(version));
      // Deletions come last and newest first, so that importers go before their imports.
      const leaving = due.filter((version) => !this.isArriving(version)).reverse();
      if (await this.round(arriving, leaving, lost)) continue;
      const times = due.flatMap(({ retryAt }) => retryAt?.getTime() ?? []);
      return times.length === 0 ? undefined : times.reduce((a, b) => Math.min(a, b));
    }
  }

  /** With our ids, a deleted version goes there too, so that old records decode. */
  private isArriving({ state, held }: MirroredVersion): boolean {
    const isUnsent = held === 'nothing' || held === 'maybe';
    return state === 'published' || (state === 'deleted' && this.parts.keepsIds && isUnsent);
  }

  /** Whether anything was settled. */
  private async round(
    arriving: MirroredVersion[],
    leaving: MirroredVersion[],
    lost: AbortSignal,
  ): Promise<boolean> {
    const waiting = new Map<string, number[]>();
    for (const { subject, version } of arriving.toSorted((a, b) => b.version - a.version)) {
      waiting
        .set(subject, waiting.get(subject) ?? [])
        .get(subject)
        ?.push(version);
    }
    let [settled, errors] = [0, 0];
    for (const version of [...arriving, ...leaving]) {
      const queue = this.isArriving(version) ? waiting.get(version.subject) : undefined;
      const isNext = queue === undefined || queue.at(-1) === version.version;
      if (!isNext || (version.retryAt?.getTime() ?? 0) > Date.now()) continue;
      lost.throwIfAborted();
      try {
        if (!(await (queue ? this.register(version) : this.remove(version)))) continue;
        await this.parts.store.save(Object.assign(version, SETTLED));
        queue?.pop();
        [settled, errors] = [settled + 1, 0];
      } catch (cause) {
        if (!(cause instanceof TargetError)) throw cause;
        await this.postpone(version, cause);
        errors = cause.status >= 500 ? errors + 1 : 0;
        if (errors === ERRORS_IN_A_ROW) throw cause;
      }
    }
    return settled > 0;
  }

  /** False while it waits for an import. */
  private async register(mirrored: MirroredVersion): Promise<boolean> {
    const { store, target, schemas, keepsIds } = this.parts;
    const contract = await this.contractOf(mirrored);
    const schema = contract && (await schemas.of(contract, true));
    if (schema === undefined) return false;
    const { subject, id, version } = mirrored;
    // If the answer is lost and the version is then deleted here, it must be looked for there.
    await store.save(Object.assign(mirrored, { held: 'maybe' }));
    const place = await (keepsIds
      ? target.register(subject, { ...schema, id, version })
      : this.registerAsLatest(mirrored, schema));
    Object.assign(mirrored, { held: 'live', targetId: place.id, targetVersion: place.version });
    return true;
  }

  private async registerAsLatest(
    { subject, version }: MirroredVersion,
    own: TargetSchema,
  ): Promise<TargetPlace> {
    const { store, target, reader } = this.parts;
    const others = (await store.ofSubjects([subject])).filter(({ held }) => held === 'live');
    const latest = others.reduce<MirroredVersion | undefined>(
      (found, other) => ((other.targetVersion ?? 0) >= (found?.targetVersion ?? 0) ? other : found),
      undefined,
    );
    // What is left out there is inherited from the latest version, unless it is stated as empty.
    const [before] = await reader.contracts(latest ? [latest] : []);
    const schema = {
      ...(before?.metadata && { metadata: {} }),
      ...(before?.ruleSet && { ruleSet: {} }),
      ...own,
    };
    const place = await target.register(subject, schema);
    // A return to an earlier schema finds that one's version there, and must become the latest.
    const isReturn = others.some(({ targetVersion }) => targetVersion === place.version);
    if (!isReturn || !latest || latest.targetVersion === place.version || latest.version > version)
      return place;
    return target.register(subject, { ...schema, version: LATEST_NUMBER });
  }

  private async remove(mirrored: MirroredVersion): Promise<boolean> {
    const { store, target, schemas } = this.parts;
    const { subject, held } = mirrored;
    if (held === 'maybe') {
      const contract = await this.contractOf(mirrored);
      const schema = contract && (await schemas.of(contract, false));
      mirrored.targetVersion = (schema && (await target.lookUp(subject, schema)))?.version ?? null;
    }
    const version = mirrored.targetVersion;
    // Versions that differ only in comments are one version there.
    const isShared = (await store.ofSubjects([subject])).some(
      (other) =>
        other.state === 'published' && other.held === 'live' && other.targetVersion === version,
    );
    if (version !== null && !isShared) await target.softDelete({ subject, version });
    mirrored.held = 'deleted';
    return true;
  }

  /** A number that was freed by a permanent delete may be another version's by now. */
  private async contractOf(mirrored: MirroredVersion): Promise<Contract | undefined> {
    return (await this.parts.reader.contracts([mirrored])).find(({ id }) => id === mirrored.id);
  }

  private postpone(version: MirroredVersion, { status, message }: TargetError): Promise<void> {
    const { store, longestRetryMs } = this.parts;
    const delay = Math.min(FIRST_RETRY_MS * 2 ** version.failures, longestRetryMs);
    const retry = { failures: version.failures + 1, retryAt: new Date(Date.now() + delay) };
    return store.save(Object.assign(version, { error: message, refused: status < 500, ...retry }));
  }
}
