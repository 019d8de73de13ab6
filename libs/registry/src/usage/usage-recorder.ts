import type { Caller } from '../model/access.js';
import type { VersionKey } from '../model/types.js';
import {
  CLIENTS_PER_CALLER,
  OTHER_CLIENTS,
  type RecordedUsage,
  type UsageRole,
  type UsageWriter,
} from './ports.js';

const LONGEST_NAME = 200;
/** What waits in memory, also through an outage of the database. Beyond it, new uses are dropped. */
const MOST_WAITING = 50_000;
const ROWS_AT_ONCE = 2000;

export interface Use extends VersionKey {
  role: UsageRole;
  byIdAlone: boolean;
}

/** By caller, by client, and by what was asked for. */
type Waiting = Map<string, Map<string, Map<string, RecordedUsage>>>;

/** Counts in memory who asks for which version, so that a read costs no query and no wait. */
export class UsageRecorder {
  private waiting: Waiting = new Map();
  private count = 0;

  constructor(private readonly writer: UsageWriter) {}

  /** Without a name of its own, a client goes by its caller's. */
  record(caller: Caller, clientName: string | undefined, use: Use): void {
    const now = new Date();
    const { subject, version, role, byIdAlone } = use;
    this.add({
      subject,
      version,
      role,
      byIdAlone,
      client: (clientName && printable(clientName)) || caller.name,
      caller: caller.name,
      callerId: caller.id ?? '',
      owner: caller.owner ?? null,
      firstSeenAt: now,
      lastSeenAt: now,
    });
  }

  /** What cannot be written waits for the next call. */
  async flush(): Promise<void> {
    const clients = [...this.waiting.values()].flatMap((byClient) => [...byClient.values()]);
    const batch = clients.flatMap((uses) => [...uses.values()]);
    [this.waiting, this.count] = [new Map() as Waiting, 0];
    try {
      while (batch.length > 0) {
        await this.writer.save(batch.slice(0, ROWS_AT_ONCE));
        batch.splice(0, ROWS_AT_ONCE);
      }
    } finally {
      for (const unwritten of batch) this.add(unwritten);
    }
  }

  private add(usage: RecordedUsage): void {
    const clients =
      this.waiting.get(usage.callerId) ?? new Map<string, Map<string, RecordedUsage>>();
    if (clients.size >= CLIENTS_PER_CALLER && !clients.has(usage.client))
      usage.client = OTHER_CLIENTS;
    const uses = clients.get(usage.client) ?? new Map<string, RecordedUsage>();
    const key = `${usage.role} ${usage.byIdAlone} ${usage.version} ${usage.subject}`;
    const known = uses.get(key);
    if (known !== undefined) {
      if (usage.firstSeenAt.getTime() < known.firstSeenAt.getTime())
        known.firstSeenAt = usage.firstSeenAt;
      else known.lastSeenAt = usage.lastSeenAt;
    } else if (this.count < MOST_WAITING) {
      this.count += 1;
      this.waiting.set(usage.callerId, clients.set(usage.client, uses.set(key, usage)));
    }
  }
}

/** Node reads a header as Latin-1, and clients send UTF-8. */
function printable(header: string): string {
  const name = header.slice(0, LONGEST_NAME);
  if (/^[ -~]*$/.test(name)) return name;
  return Buffer.from(name, 'latin1').toString().replace(/\p{C}/gu, ' ').trim();
}
