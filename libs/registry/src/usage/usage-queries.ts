import { authorize, reachOf, type Caller } from '../model/access.js';
import { loadHistory } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { unknownSubject } from '../reading/missing.js';
import type { Usage, UsageQuery, UsageSummary } from './ports.js';

/** Who uses which contracts, as far as the caller's grants reach. */
export class UsageQueries {
  constructor(private readonly reader: Reader) {}

  async ofSubject(caller: Caller, subject: string): Promise<Usage[]> {
    authorize(caller, 'read', subject);
    const { entries } = await loadHistory(this.reader, subject);
    if (entries.length === 0) throw unknownSubject(subject);
    return this.reader.usage.ofVersions(entries);
  }

  summaries(caller: Caller, query: Omit<UsageQuery, 'reach'>): Promise<UsageSummary[]> {
    return this.reader.usage.summaries({ ...query, reach: reachOf(caller, 'read') });
  }
}
