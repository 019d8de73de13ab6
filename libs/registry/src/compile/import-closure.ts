import type { Draft, Finding, Schema } from '#libs/formats';
import { error } from '../model/findings.js';
import { isCompiled } from './compiled-schema-cache.js';
import { LIMITS } from '../model/limits.js';
import { placeOf } from './import-resolution.js';
import type { Submission } from './submission.js';

export const VERSION_CONFLICT = 'IMPORT_VERSION_CONFLICT';

type Node = Schema | Draft;

/** Checks all that a draft imports, directly or not. It remembers depths, so use one a batch. */
export class ClosureCheck {
  private readonly depths = new Map<Node, number>();

  faultsOf(submission: Submission, draft: Draft): Finding[] {
    if (this.depthOf(draft) > LIMITS.importDepth) {
      const message = `The imports are nested deeper than the limit of ${LIMITS.importDepth} files.`;
      const fix = 'Import shared files directly, in place of through a chain.';
      return [error({ rule: 'IMPORT_TOO_DEEP', path: draft.path, message, fix })];
    }
    // In Avro and JSON Schema the first use of a name wins, as in Confluent's registry.
    if (draft.schemaType !== 'PROTOBUF' || submission.firstImportWins) return [];
    return twoVersionsOfOneFile(submission, draft);
  }

  private depthOf(node: Node): number {
    let depth = this.depths.get(node);
    if (depth === undefined) {
      depth = node.imports.reduce(
        (most, { target }) => Math.max(most, this.depthOf(target) + 1),
        0,
      );
      this.depths.set(node, depth);
    }
    return depth;
  }
}

interface Sighting {
  target: Node;
  /** The draft's own import that leads to it. */
  through: string;
}

function twoVersionsOfOneFile(submission: Submission, draft: Draft): Finding[] {
  const seen = new Map<string, Sighting>();
  const queue = draft.imports.map(({ name, target }) => ({ name, target, through: name }));
  for (const { name, target, through } of queue) {
    if (name === draft.path && name !== through) return [cycleThrough(submission, through)];
    const first = seen.get(name);
    if (first === undefined) {
      seen.set(name, { target, through });
      for (const next of target.imports) queue.push({ ...next, through });
    } else if (!isSameFile(first.target, target, submission)) {
      const route = (via: string): string => (via === name ? 'directly' : `through "${via}"`);
      return [
        error({
          rule: VERSION_CONFLICT,
          ...placeOf(submission, through),
          message:
            `Two versions of "${name}" are imported: ` +
            `one ${route(first.through)} and another ${route(through)}.`,
          fix:
            'Submit the file with the older import again in the same proposal, ' +
            'or choose matching versions in "references".',
        }),
      ];
    }
  }
  return [];
}

function cycleThrough(submission: Submission, through: string): Finding {
  const { path } = submission;
  return error({
    rule: 'IMPORT_CYCLE',
    ...placeOf(submission, through),
    message: `The imports form a cycle: "${through}" itself imports an earlier "${path}".`,
    fix: 'Move what these files share into a file of its own, which imports none of them.',
  });
}

/** A Kafka client finds each import by its meaning, and cannot tell which such version is pinned. */
function isSameFile(a: Node, b: Node, { fromClient }: Submission): boolean {
  if (!isCompiled(a) || !isCompiled(b)) return a === b;
  return fromClient ? a.fingerprint === b.fingerprint : a.digest === b.digest;
}
