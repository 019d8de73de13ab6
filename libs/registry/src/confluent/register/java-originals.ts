import { LOST_IN_JAVA, type SchemaEngine } from '#libs/formats';
import { UnusableSchema, type CompiledSchemaCache } from '../../compile/compiled-schema-cache.js';
import type { ParsedRegistration } from '../model.js';
import type { ConfluentStore } from '../ports.js';

/** Java loses parts of a Protobuf schema when it prints it, so its text has another fingerprint. */
export class JavaOriginals {
  constructor(
    private readonly store: ConfluentStore,
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /**
   * The fingerprints of the subject's versions that Java would print as this text, newest first.
   * `fingerprintOfText` is called only if a version has something to lose.
   */
  async fingerprintsOf(
    { subject, schemaType, text, matchMode }: ParsedRegistration,
    fingerprintOfText: () => Promise<string>,
  ): Promise<string[]> {
    // Base64 has no spaces, and a descriptor loses nothing.
    if (schemaType !== 'PROTOBUF' || matchMode !== 'meaning' || !text.includes(' ')) return [];
    const { queries, reader } = this.store;
    const candidates = await queries.meaningsMatching(subject, LOST_IN_JAVA);
    if (candidates.length === 0) return [];
    const sought = await fingerprintOfText();
    const originals: string[] = [];
    for (const candidate of candidates.filter(({ fingerprint }) => fingerprint !== sought)) {
      const schema = await this.schemas.one(reader, candidate).catch((cause: unknown) => {
        if (!(cause instanceof UnusableSchema)) throw cause;
      });
      const printed = schema ? await this.engine.javaFingerprints(schema, text) : [];
      if (printed.includes(sought)) originals.push(candidate.fingerprint);
    }
    return originals;
  }
}
