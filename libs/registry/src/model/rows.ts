import { identify } from './identity.js';
import type { Content, NewVersion, StoredSchema } from './ports.js';
import { FIRST_LABEL } from './semver.js';
import { contextOf } from './subject.js';
import type { Annotations, Reference, VersionKey } from './types.js';

export function contentOf(
  subject: string,
  { schema, symbols }: { schema: StoredSchema; symbols: string[] },
  stated: Annotations & { references: Reference[] },
): Content {
  const { schemaType, path, text, digest, canonical, fingerprint, artifact } = schema;
  const compiled = { schemaType, path, text, digest, canonical, fingerprint, artifact, symbols };
  return { ...compiled, ...stated, ...identify(contextOf(subject), { ...compiled, ...stated }) };
}

/** How every version starts, whichever way it comes in. */
export function pendingRow({ subject, version }: VersionKey, content: Content): NewVersion {
  return {
    ...content,
    subject,
    version,
    state: 'pending',
    semver: FIRST_LABEL,
    id: null,
    findings: [],
    proposalId: null,
    deprecation: null,
    disabled: false,
    createdAt: new Date(),
    publishedAt: null,
    retiredAt: null,
  };
}
