import { isDeepStrictEqual } from 'node:util';
import type { Reader } from '../model/ports.js';
import type { Annotations, Version } from '../model/types.js';
import { latestBelow, wasPublished, type VersionHistory } from '../model/version-history.js';
import { annotationsFor, areSameAnnotations, withVersion } from '../policy/annotations.js';
import type { ConfluentConfig } from '../policy/policy.js';

/**
 * The annotations that a waiting version states for itself. Where a lower version was published
 * after it was submitted, it states none that it had merely taken over, and so inherits the newer.
 */
export async function ownAnnotations(
  reader: Reader,
  stored: Version,
  history: VersionHistory,
  config: ConfluentConfig,
): Promise<Partial<Annotations>> {
  const previous = latestBelow(history, stored.version);
  if (!previous || areSameAnnotations(withVersion(previous), withVersion(stored))) return stored;
  const lower = history.entries.filter((e) => e.version <= previous.version && wasPublished(e));
  const bases: Annotations[] = [];
  for (const entry of lower.reverse()) {
    const [base] = await reader.contracts([entry]);
    const wasThere = !base?.publishedAt || base.publishedAt <= stored.createdAt;
    if (wasThere && entry === previous) return stored;
    bases.push(entry);
    if (wasThere) break;
  }
  const own = withVersion(stored);
  const inherited = bases.map((base) => withVersion(annotationsFor(config, {}, base)));
  const isInherited = (member: keyof Annotations): boolean =>
    inherited.some((base) => base[member] && isDeepStrictEqual(base[member], own[member]));
  return {
    metadata: isInherited('metadata') ? null : stored.metadata,
    ruleSet: isInherited('ruleSet') ? null : stored.ruleSet,
  };
}
