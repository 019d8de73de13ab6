import { Counter, Gauge, Registry } from 'prom-client';
import type { Reader } from '#apps/reader';
import type { EventSource } from '#libs/events';
import type { Registry as Core } from '#libs/registry';
import { Counts, PostgresOutbox, readMirrorStatus, type Database } from '#libs/storage';
import { probe } from '../probe.js';

export interface MeasuredParts {
  database: Database;
  registry: Core;
  events: EventSource;
  reader: Reader | undefined;
}

/** A metric's name, its help, and its value: none where that is not known. */
type Figure = [name: string, help: string, value: number | boolean | null | undefined];

/** Gives the way to read the parts' state, which is done afresh at each scrape. */
export function stateOf(parts: MeasuredParts): () => Promise<Registry> {
  const { database, reader } = parts;
  const [counts, outbox] = [new Counts(database), new PostgresOutbox(database)];
  const ask = probe(() =>
    Promise.all([
      counts.backlog(),
      outbox.lag(),
      reader?.metrics(),
      reader && readMirrorStatus(database),
    ]),
  );

  return async () => {
    const [backlog, lag, review, mirror] = (await ask()) ?? [];
    const metrics = new Registry();
    addGauges(metrics, [
      ['database_up', '1 if the database answered this scrape.', backlog !== undefined],
      ['open_proposals', 'Proposals that wait for review.', backlog?.open],
      [
        'oldest_open_proposal_age_seconds',
        'Age of the oldest open proposal.',
        backlog?.oldestSeconds,
      ],
      ['outbox_unsent_events', 'Events that wait to be sent.', lag?.unsent],
      ['outbox_lag_seconds', 'Age of the oldest unsent event.', lag?.oldestSeconds],
      [
        'ledger_lag_seconds',
        'Age of the oldest change not in the ledger.',
        review?.ledgerLagSeconds,
      ],
      ['github_quota_remaining', 'Requests that GitHub still allows this hour.', review?.quota],
      ['drift_files', 'Files that differ from the published contracts.', review?.drift],
      ['mirror_up', '1 if the mirrored registry can be used.', mirror && mirror.error === null],
      ['mirror_lag_seconds', 'Age of the oldest change that the mirror lacks.', mirror?.lagSeconds],
      ['mirror_refused_versions', 'Versions that the mirror refuses.', mirror?.refusals.length],
      [
        'mirror_unapproved_versions',
        'Versions there that no merge approved.',
        mirror?.unapproved.length,
      ],
      ['events_connected', '1 if the event consumer is connected.', reader?.health().connected],
      ['cache_trusted', "1 if other replicas' changes are being heard.", database.cache.trusted],
    ]);
    addCounters(metrics, parts);
    return metrics;
  };
}

function addGauges(metrics: Registry, figures: Figure[]): void {
  for (const [name, help, value] of figures) {
    if (value === undefined || value === null) continue;
    new Gauge({ name: `contracts_${name}`, help, registers: [metrics] }).set(Number(value));
  }
}

/** The parts count in plain numbers, so that they need not know of Prometheus. */
function addCounters(metrics: Registry, { database, registry, events }: MeasuredParts): void {
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `contracts_${name}_total`, help, labelNames, registers: [metrics] });
  counter('cache_hits', 'Reads that the cache answered.').inc(database.cache.hits);
  counter('cache_misses', 'Reads that waited for the database.').inc(database.cache.misses);
  counter('events_set_aside', 'Kafka records that could not be read.').inc(events.setAside);
  const checks = counter('checks', 'Files that were submitted or checked.', 'verdict');
  const { verdicts } = registry.submissions;
  for (const [verdict, count] of Object.entries(verdicts)) checks.inc({ verdict }, count);
}
