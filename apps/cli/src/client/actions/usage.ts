import { UsageError } from '../shell/failures.js';
import type { Context } from '../shell/run.js';
import { timeOf } from './reading.js';

interface Filter {
  unused?: boolean;
  deprecated?: boolean;
  days?: number;
}

const CAVEAT =
  'Kafka clients keep a schema for as long as they run: "last seen" is about their last start, ' +
  'and silence is no proof.';

export async function usage(context: Context, input: Filter & { subject?: string }): Promise<void> {
  const { subject, unused, deprecated, days } = input;
  if (subject !== undefined && (unused ?? deprecated ?? days) !== undefined) {
    throw new UsageError('Name a subject to list its clients, or filter the versions; not both.');
  }
  await (subject === undefined ? listVersions(context, input) : listClients(context, subject));
  if (!context.out.json) context.out.note(CAVEAT);
}

async function listClients({ client, out }: Context, subject: string): Promise<void> {
  const uses = await client.usage(subject);
  const rows = uses.map((use) => [
    use.client,
    use.role,
    String(use.version),
    use.caller,
    timeOf(use.firstSeenAt),
    timeOf(use.lastSeenAt),
  ]);
  const head = ['CLIENT', 'ROLE', 'VERSION', 'CALLER', 'FIRST SEEN', 'LAST SEEN'];
  out.result(uses, () => out.table(head, rows, 'No client has asked for it.'));
}

async function listVersions({ client, out }: Context, filter: Filter): Promise<void> {
  const show = filter.unused ? 'unused' : filter.deprecated ? 'deprecated' : 'used';
  const versions = await client.usageSummaries({ show, days: filter.days }).all();
  const rows = versions.map(
    ({ subject, version, deprecated, producers, consumers, lastSeenAt }) => [
      subject,
      `${version}${deprecated ? ' (deprecated)' : ''}`,
      String(producers),
      String(consumers),
      lastSeenAt === null ? 'never' : timeOf(lastSeenAt),
    ],
  );
  const head = ['SUBJECT', 'VERSION', 'PRODUCERS', 'CONSUMERS', 'LAST SEEN'];
  out.result(versions, () => out.table(head, rows, 'There is no such version.'));
}
