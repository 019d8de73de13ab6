import { UsageError } from '../client/shell/failures.js';
import { dumpOrigin } from './dump.js';
import type { Origin } from './origin.js';
import { SourceReader } from './source-content.js';
import { Source, type SourceOptions } from './source.js';

export interface OriginOptions extends Partial<SourceOptions> {
  fromTopic?: string;
  fromDump?: string;
  fromGlue?: string;
  subjectSuffix?: string;
}

const ONE_SOURCE = 'Name one source: --from, --from-topic, --from-dump or --from-glue.';

/** Kafka's client and AWS's SDK are loaded only where they are used. */
export async function chooseOrigin(options: OriginOptions): Promise<Origin> {
  const { from, fromTopic, fromDump, fromGlue, subjectSuffix } = options;
  if ([from, fromTopic, fromDump, fromGlue].filter(Boolean).length > 1) {
    throw new UsageError(ONE_SOURCE);
  }
  if (fromGlue) return new (await import('./glue.js')).GlueOrigin(fromGlue, subjectSuffix);
  if (subjectSuffix) throw new UsageError('--subject-suffix is only for --from-glue.');
  if (fromTopic) return (await import('./topic.js')).topicOrigin(fromTopic);
  if (fromDump) return dumpOrigin(fromDump);
  if (from) return new SourceReader(new Source({ ...options, from }));
  throw new UsageError(ONE_SOURCE);
}
