import { contextOf, DEFAULT_SCOPE } from '#libs/registry';
import { Failure } from '../client/shell/failures.js';
import {
  configsFrom,
  type Origin,
  type Remark,
  type SourceContent,
  type SourceVersion,
} from './origin.js';

/** A record of Confluent's `_schemas` topic. A null value is a tombstone. */
export interface LogRecord {
  /** Such as `Offset 12` or `Line 13`. */
  place: string;
  key: string;
  value: string | null;
}

type Members = Record<string, unknown>;

/** Modes are not copied, and a context comes with the names of its subjects. */
const WITHOUT_CONTENT = ['NOOP', 'MODE', 'CONTEXT'];

/** Replays the log that Confluent's registry keeps in Kafka, to the state that it would serve. */
export class SchemasLog implements Origin {
  readonly warnings: Remark[] = [];
  private readonly subjects = new Map<string, Map<number, SourceVersion>>();
  private readonly configs = new Map<string, Members>();
  private readonly highestIds = new Map<string, number>();

  constructor(
    readonly name: string,
    private readonly records: () => AsyncIterable<LogRecord>,
  ) {}

  async content(): Promise<SourceContent> {
    for await (const { place, key, value } of this.records()) {
      try {
        this.apply(parse(key), value === null ? null : parse(value));
      } catch (error) {
        // A record that cannot be read may be the very reason why the registry does not start.
        if (!(error instanceof SyntaxError)) throw error;
        this.warnings.push({ name: place, detail: `It was skipped: ${error.message}.` });
      }
    }
    if (this.highestIds.size === 0) {
      throw new Failure(
        'source-unexpected',
        `${this.name} holds no record of a schema. Name Confluent's _schemas topic, or a dump ` +
          'of it that has the keys as well as the values.',
      );
    }
    const versions = [...this.subjects.keys()]
      .sort()
      .flatMap((subject) => this.versionsOf(subject).sort((a, b) => a.version - b.version));
    this.warnOfErasedIds(versions);
    const configs = [...this.configs].flatMap(([scope, config]) => configsFrom(scope, config));
    return { versions, configs };
  }

  private apply({ keytype, subject, version }: Members, value: Members | null): void {
    const name = typeof subject === 'string' ? subject : undefined;
    if (keytype === 'SCHEMA') return this.applySchema(name, version, value);
    if (keytype === 'CONFIG') {
      const { subject: repeated, offset, ts, ...config } = value ?? {};
      this.configs.set(name ?? DEFAULT_SCOPE, config);
    } else if (keytype === 'DELETE_SUBJECT') {
      const upTo = value === null ? 0 : wholeNumber(value.version, 'version');
      for (const own of this.versionsOf(name)) own.deleted ||= own.version <= upTo;
    } else if (keytype === 'CLEAR_SUBJECT') {
      const cleared = value === null ? [] : name === undefined ? [...this.subjects.keys()] : [name];
      const erased = cleared.flatMap((each) => this.versionsOf(each)).filter((v) => v.deleted);
      for (const own of erased) this.subjects.get(own.subject)?.delete(own.version);
    } else if (!WITHOUT_CONTENT.includes(String(keytype))) {
      throw new SyntaxError(`its key has the unknown type ${JSON.stringify(keytype ?? null)}`);
    }
  }

  private applySchema(subject: string | undefined, number: unknown, value: Members | null): void {
    if (subject === undefined) throw new SyntaxError('it names no subject');
    const version = wholeNumber(number, 'version');
    const own = this.subjects.get(subject) ?? new Map<number, SourceVersion>();
    this.subjects.set(subject, own);
    if (value === null) return void own.delete(version);
    const id = wholeNumber(value.id, 'id');
    const { schema, schemaType, references, metadata, ruleSet } = value;
    if (!isListOfReferences(references)) throw new SyntaxError('its references are malformed');
    const content = { schema, schemaType, references, metadata, ruleSet };
    own.set(version, { ...content, subject, version, id, deleted: value.deleted === true });
    const context = contextOf(subject);
    this.highestIds.set(context, Math.max(id, this.highestIds.get(context) ?? 0));
  }

  private versionsOf(subject: string | undefined): SourceVersion[] {
    return [...(this.subjects.get(subject ?? '')?.values() ?? [])];
  }

  private warnOfErasedIds(versions: readonly SourceVersion[]): void {
    for (const [context, highest] of this.highestIds) {
      if (versions.some(({ subject, id }) => id === highest && contextOf(subject) === context))
        continue;
      this.warnings.push({
        name: `id ${highest} of context "${context}"`,
        detail:
          'It was deleted permanently. New ids here follow the highest that is left, so check ' +
          'that no record in Kafka still carries a higher one.',
      });
    }
  }
}

function parse(text: string): Members {
  try {
    return Object(JSON.parse(text)) as Members;
  } catch {
    throw new SyntaxError('it is not JSON');
  }
}

function wholeNumber(value: unknown, what: string): number {
  if (Number.isInteger(value)) return value as number;
  throw new SyntaxError(`it has no ${what}`);
}

function isListOfReferences(value: unknown): value is SourceVersion['references'] {
  if (value === undefined || value === null) return true;
  const namesSubject = (item: unknown): boolean =>
    typeof (item as Members | null)?.subject === 'string';
  return Array.isArray(value) && value.every(namesSubject);
}
