import type { SchemaEngine } from '#libs/formats';
import type { Reference, Version } from '../../model/types.js';
import { DEFAULT_CONTEXT, splitSubject } from '../../model/subject.js';
import { identify } from '../../model/identity.js';
import type { Registered } from '../model.js';

/** Confluent's clients bring these files themselves, and want a reference for any other. */
const KNOWN_TO_CLIENTS = /^(google\/(protobuf|type)|confluent)\//;
const IMPORT_LINE = /^import (?:public |weak )?"(.+)";$/gm;

const VERSION = 1;
/** No counter gives it. */
const ID = 0;

/**
 * Clients take each imported file for a subject. The built-in files answer as such subjects, with
 * our text and one version, though nothing is stored for them.
 */
export class BuiltIns {
  private readonly made = new Map<string, Registered>();

  constructor(
    private readonly engine: SchemaEngine,
    private readonly textOf: (name: string) => Promise<string>,
  ) {}

  has(subject: string): boolean {
    return this.engine.isBuiltIn('PROTOBUF', splitSubject(subject).name);
  }

  async get(subject: string): Promise<Registered> {
    const { name } = splitSubject(subject);
    const file = this.made.get(name) ?? (await this.make(name));
    this.made.set(name, file);
    return { ...file, subject };
  }

  /** The references that a client needs besides the stored ones. */
  referencesOf(schema: Pick<Version, 'schemaType' | 'canonical' | 'references'>): Reference[] {
    if (schema.schemaType !== 'PROTOBUF') return [];
    const declared = new Set(schema.references.map(({ name }) => name));
    return Array.from(schema.canonical.matchAll(IMPORT_LINE), ([, name = '']) => name)
      .filter((name) => this.has(name) && !KNOWN_TO_CLIENTS.test(name) && !declared.has(name))
      .map((name) => ({ name, subject: name, version: VERSION }));
  }

  private async make(name: string): Promise<Registered> {
    const [result] = await this.engine.compile([
      { schemaType: 'PROTOBUF', path: name, text: await this.textOf(name), imports: [] },
    ]);
    if (!result?.ok) throw new Error(`The built-in file ${name} does not compile.`);
    const { schemaType, canonical, digest } = result.schema;
    const references = this.referencesOf({ schemaType, canonical, references: [] });
    const content = { schemaType, references, metadata: null, ruleSet: null };
    return {
      ...content,
      subject: name,
      version: VERSION,
      id: ID,
      guid: identify(DEFAULT_CONTEXT, { ...content, canonical }).guid,
      schema: canonical,
      digest,
      deleted: false,
      disabled: false,
      publishedAt: new Date(0),
      compiled: result.schema,
    };
  }
}
