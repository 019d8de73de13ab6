import { builtInText, sha256, withPlainExponents } from '#libs/formats';
import {
  builtInsNeedingReferences,
  contextOf,
  indexByVersion,
  qualify,
  relativeTo,
} from '#libs/registry';
import type { Reference, Version } from '#libs/registry';
import type { MirrorStore, TargetSchema } from './ports.js';
import type { Target } from './target.js';

/** Built-in files have no id here. These are far above ours, and leave room for the other's own. */
const BUILT_IN_IDS = { first: 100_000_000, count: 1_000_000 };

/** Puts our versions into the other registry's terms. */
export class TargetSchemas {
  constructor(
    private readonly store: MirrorStore,
    private readonly target: Target,
    private readonly keepsIds: boolean,
  ) {}

  /** Undefined while one of its imports is not there. With `mayWrite`, built-in ones are put there. */
  async of(version: Version, mayWrite: boolean): Promise<TargetSchema | undefined> {
    const { subject, schemaType, canonical, metadata, ruleSet } = version;
    const context = contextOf(subject);
    const mirroredAt = indexByVersion(
      await this.store.ofSubjects(version.references.map((to) => to.subject)),
    );
    const references: Reference[] = [];
    for (const reference of version.references) {
      const number = mirroredAt(reference)?.targetVersion ?? null;
      if (number === null) return undefined;
      references.push({ ...relativeTo(context, reference), version: number });
    }
    for (const name of builtInsNeedingReferences(version)) {
      const reference = await this.builtIn(context, name, mayWrite);
      if (reference === undefined) return undefined;
      references.push(reference);
    }
    return {
      schemaType,
      schema: schemaType === 'PROTOBUF' ? withPlainExponents(canonical) : canonical,
      // Some servers refuse members that they do not know, even empty ones.
      ...(references.length > 0 && { references }),
      ...(metadata && { metadata }),
      ...(ruleSet && { ruleSet }),
    };
  }

  /** A copy that the other registry has already is used as it is. */
  private async builtIn(
    context: string,
    name: string,
    mayWrite: boolean,
  ): Promise<Reference | undefined> {
    const subject = qualify(context, name);
    let place: { version: number } | undefined = await this.target.get(subject, 'latest');
    if (place === undefined && mayWrite) {
      const [schemaType, schema] = ['PROTOBUF', builtInText(name)] as const;
      const references: Reference[] = [];
      for (const imported of builtInsNeedingReferences({
        schemaType,
        canonical: schema,
        references,
      })) {
        references.push((await this.builtIn(context, imported, true)) as Reference);
      }
      const id = BUILT_IN_IDS.first + (parseInt(sha256(name).slice(0, 8), 16) % BUILT_IN_IDS.count);
      const numbers = this.keepsIds && { id, version: 1 };
      place = await this.target.register(subject, { schemaType, schema, references, ...numbers });
    }
    return place && { name, subject: name, version: place.version };
  }
}
