import type { MirrorSettings } from '#libs/config';
import type { Reader } from '#libs/registry';
import { Copying } from './copying.js';
import type { MirrorStore } from './ports.js';
import { scan } from './scanning.js';
import { TargetSchemas } from './target-schemas.js';
import { TargetError, TargetUnavailable, type Target } from './target.js';

const FIRST_RETRY_MS = 250;
const LONGEST_OUTAGE_RETRY_MS = 15_000;

export interface MirrorParts {
  settings: MirrorSettings;
  store: MirrorStore;
  reader: Pick<Reader, 'contracts'>;
  target: Target;
  /** Has a proposal's pull request show what the other registry now says of it. */
  refresh: (proposalId: number) => Promise<void>;
}

/** Keeps another registry level with what is published here. */
export class Mirror {
  private readonly schemas: TargetSchemas;
  private readonly copying: Copying;
  private nextScanAt = 0;
  private failures = 0;
  /** Until then the other registry is left alone, whatever is published meanwhile. */
  private pausedUntil = 0;

  constructor(private readonly parts: MirrorParts) {
    const { settings, store, target } = parts;
    const keepsIds = settings.mode === 'import';
    this.schemas = new TargetSchemas(store, target, keepsIds);
    const longestRetryMs = settings.retrySeconds * 1000;
    this.copying = new Copying({ ...parts, schemas: this.schemas, keepsIds, longestRetryMs });
  }

  /** Does what is due, and gives the time at which to call again. One replica calls it at a time. */
  async run(lost: AbortSignal): Promise<number> {
    const { settings, store, target } = this.parts;
    if (Date.now() < this.pausedUntil) return this.pausedUntil;
    try {
      const retryAt = await this.copying.run(lost);
      // In import mode the other registry checks nothing.
      if (settings.mode === 'register') await this.checkPending();
      if (Date.now() >= this.nextScanAt) {
        await scan(store, target);
        this.nextScanAt = Date.now() + settings.scanSeconds * 1000;
      }
      await store.noteError(null);
      this.failures = 0;
      return Math.min(
        retryAt ?? Infinity,
        this.nextScanAt,
        Date.now() + settings.retrySeconds * 1000,
      );
    } catch (cause) {
      if (!(cause instanceof TargetUnavailable || cause instanceof TargetError)) throw cause;
      const longest = Math.min(LONGEST_OUTAGE_RETRY_MS, settings.retrySeconds * 1000);
      const delay = Math.min(FIRST_RETRY_MS * 2 ** this.failures++, longest);
      const asked = cause instanceof TargetUnavailable ? cause.retryAfterMs : 0;
      await store.noteError(cause.message);
      return (this.pausedUntil = Date.now() + Math.max(delay, asked));
    }
  }

  /** Asks before the merge, while a refusal can still be acted on. */
  private async checkPending(): Promise<void> {
    const { store, reader, target, refresh } = this.parts;
    for (const pending of await store.uncheckedPending()) {
      const [contract] = await reader.contracts([pending]);
      const schema = contract && (await this.schemas.of(contract, false));
      // It cannot judge a schema whose imports it lacks. A server error says nothing of the schema.
      const refusal =
        schema && (await target.objection(pending.subject, schema).catch(unlessServerError));
      if (await store.saveCheck(pending, refusal ?? null)) await refresh(pending.proposalId);
    }
  }
}

function unlessServerError(cause: unknown): null {
  if (cause instanceof TargetError) return null;
  throw cause;
}
