import { isBuiltIn, type SchemaEngine } from '#libs/formats';
import type { Reference, Version } from '../../model/types.js';
import { DEFAULT_CONTEXT, splitSubject } from '../../model/subject.js';
import { identify } from '../../model/identity.js';
import type { Registered } from '../model.js';

const filesIn = (folder: string, names: string): string[] =>
  names.split(' ').map((name) => `${folder}/${name}.proto`);

/** Each of Confluent's clients brings these files itself. Java wants a reference for any other. */
const KNOWN_TO_CLIENTS = new Set([
  ...filesIn('google/protobuf', 'any api descriptor duration empty field_mask source_context'),
  ...filesIn('google/protobuf', 'struct timestamp type wrappers'),
  ...filesIn('google/type', 'calendar_period color date datetime dayofweek decimal expr fraction'),
  ...filesIn('google/type', 'interval latlng money month phone_number postal_address quaternion'),
  ...filesIn('google/type', 'timeofday'),
  ...filesIn('confluent', 'meta type/decimal type/variant'),
]);
const IMPORT_LINE = /^import (?:public |weak )?"(.+)";$/gm;

const VERSION = 1;
/** No counter gives it. */
const ID = 0;

type Importing = Pick<Version, 'schemaType' | 'canonical' | 'references'>;

/** The built-in files that a schema imports, and that Confluent's clients and server lack. */
export function builtInsNeedingReferences(schema: Importing): string[] {
  if (schema.schemaType !== 'PROTOBUF') return [];
  const declared = new Set(schema.references.map(({ name }) => name));
  return Array.from(schema.canonical.matchAll(IMPORT_LINE), ([, name = '']) => name).filter(
    (name) => isBuiltIn(name) && !KNOWN_TO_CLIENTS.has(name) && !declared.has(name),
  );
}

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
  referencesOf(schema: Importing): Reference[] {
    return builtInsNeedingReferences(schema).map((name) => ({
      name,
      subject: name,
      version: VERSION,
    }));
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
