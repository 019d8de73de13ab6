import type { SchemaEngine } from '#libs/formats';
import type { Reader } from '../model/ports.js';
import type { ReferenceChange, ServedChanges } from '../model/review-types.js';
import { indexByVersion, isSameVersion, nameOf, splitSubject } from '../model/subject.js';
import type { Reference, Version, VersionKey } from '../model/types.js';
import { diffBetween } from '../reading/comparisons.js';

export const NOTHING_SERVED: ServedChanges = {
  rules: '',
  metadata: '',
  path: null,
  references: [],
};

/** Finds what the versions of one proposal would serve differently, besides their own texts. */
export class ServedChangeFinder {
  private readonly proposedAt: (key: VersionKey) => Version | undefined;
  private readonly loaded = new Map<string, Promise<Version | undefined>>();
  private readonly diffs = new Map<string, Promise<string>>();

  constructor(
    private readonly engine: SchemaEngine,
    private readonly reader: Reader,
    proposed: readonly Version[],
    bases: readonly Version[],
  ) {
    // A follower's former import is mostly the base of another change.
    for (const base of bases) this.loaded.set(nameOf(base), Promise.resolve(base));
    this.proposedAt = indexByVersion(proposed);
  }

  async between(base: Version | undefined, version: Version): Promise<ServedChanges> {
    const usualPath = base?.path ?? splitSubject(version.subject).name;
    // One text can be valid in two formats, and then nothing else would show the change.
    const isRetyped = base !== undefined && base.schemaType !== version.schemaType;
    return {
      rules: await this.documentDiff(base, version, ({ ruleSet }) =>
        linesOf(ruleSet ?? {}, 'ruleSet'),
      ),
      metadata: await this.documentDiff(base, version, ({ schemaType, metadata }) => [
        ...(isRetyped ? linesOf(schemaType, 'schemaType') : []),
        ...linesOf(metadata ?? {}, 'metadata'),
      ]),
      path: version.path === usualPath ? null : { from: base?.path ?? null, to: version.path },
      references: await this.referenceChanges(base, version),
    };
  }

  private async documentDiff(
    base: Version | undefined,
    version: Version,
    linesIn: (side: Version) => string[],
  ): Promise<string> {
    const [before, after] = [base ? linesIn(base).join('') : '', linesIn(version).join('')];
    if (before === after) return '';
    return this.engine.diff(
      { name: base ? nameOf(base) : '/dev/null', text: before },
      { name: nameOf(version), text: after },
    );
  }

  /** Follows each changed import down, since a target with the same text may import other things. */
  private async referenceChanges(
    base: Version | undefined,
    version: Version,
  ): Promise<ReferenceChange[]> {
    const changes = new Map<string, ReferenceChange>();
    const pairs: [Version | undefined, Version][] = [[base, version]];
    for (const [older, newer] of pairs) {
      for (const { name, from, to } of differing(older?.references ?? [], newer.references)) {
        const key = JSON.stringify([name, from, to]);
        if (changes.has(key)) continue;
        const [before, after] = [await this.load(from), await this.load(to)];
        const review = after === undefined ? null : this.reviewOf(after);
        // The rest was shown in an earlier review, or is shown as a change of this proposal.
        const isNews =
          review === 'none' ||
          (from !== null && (review === 'reviewed' || from.subject !== to?.subject));
        const diff = after && isNews ? await this.textDiff(before, after) : '';
        changes.set(key, { name, from, to, direct: newer === version, review, diff });
        if (after && isNews) pairs.push([before, after]);
      }
    }
    return [...changes.values()];
  }

  private reviewOf(target: Version): ReferenceChange['review'] {
    if (this.proposedAt(target)) return 'this-proposal';
    return target.proposalId === null ? 'none' : 'reviewed';
  }

  private async load(key: VersionKey | null): Promise<Version | undefined> {
    if (key === null) return undefined;
    const read = async (): Promise<Version | undefined> => (await this.reader.contracts([key]))[0];
    return this.proposedAt(key) ?? once(this.loaded, nameOf(key), read);
  }

  private textDiff(before: Version | undefined, after: Version): Promise<string> {
    const key = JSON.stringify([before && nameOf(before), nameOf(after)]);
    return once(this.diffs, key, () => diffBetween(this.engine, before, after));
  }
}

/** Leaves out the texts of imports that the caller may not read. */
export function withholdReferences(
  served: ServedChanges,
  mayRead: (subject: string) => boolean,
): ServedChanges {
  const isReadable = ({ from, to }: ReferenceChange): boolean =>
    [from, to].every((side) => side === null || mayRead(side.subject));
  const references = served.references.flatMap((change) => {
    if (isReadable(change)) return [change];
    return change.direct ? [{ ...change, diff: '' }] : [];
  });
  return { ...served, references };
}

function differing(
  before: readonly Reference[],
  after: readonly Reference[],
): Pick<ReferenceChange, 'name' | 'from' | 'to'>[] {
  const [older, newer] = [before, after].map(
    (side) => new Map(side.map(({ name, subject, version }) => [name, { subject, version }])),
  );
  return [...new Set([...after, ...before].map(({ name }) => name))].flatMap((name) => {
    const [from = null, to = null] = [older?.get(name), newer?.get(name)];
    return from && to && isSameVersion(from, to) ? [] : [{ name, from, to }];
  });
}

/** One line a value, under its full path, so that a changed line makes sense without the others. */
function linesOf(value: unknown, path: string): string[] {
  if (typeof value !== 'object' || value === null) return [`${path}: ${JSON.stringify(value)}\n`];
  return Object.entries(value).flatMap(([key, inner]) => {
    const isPlain = !Array.isArray(value) && /^[a-z]\w*$/i.test(key);
    const step = isPlain ? `.${key}` : `[${Array.isArray(value) ? key : JSON.stringify(key)}]`;
    const lines = linesOf(inner, path + step);
    return lines.length > 0 ? lines : [`${path}${step}: ${JSON.stringify(inner)}\n`];
  });
}

function once<Value>(cache: Map<string, Value>, key: string, make: () => Value): Value {
  const value = cache.get(key) ?? make();
  cache.set(key, value);
  return value;
}
