import type { Draft, Finding, Schema, SchemaEngine } from '#libs/formats';
import {
  isCompiled,
  UnusableSchema,
  type CompiledSchemaCache,
} from '../compile/compiled-schema-cache.js';
import { asSentence } from '../model/findings.js';
import { groupBy } from '../model/group-by.js';
import { loadContract } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { LATEST } from '../model/selector.js';
import type { Reference, VersionKey } from '../model/types.js';
import { latestBelow, select } from '../model/version-history.js';
import type { RegistryState } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import { fileLabel, type MayName } from './declarations.js';

export const IMPORTER_BROKEN = 'IMPORTER_BROKEN';

const FILES_NAMED = 10;

interface File {
  schema: Schema;
  references: readonly Reference[];
}

/** What a proposal makes of one subject's file in the current tree. */
export interface FileChange {
  subject: string;
  isImported: boolean;
  policy: Policy;
  before: Schema | undefined;
  /** Null where the subject leaves the tree. */
  after: File | null;
}

/** By subject. Null is a retired file, and one that is absent is left as it is pinned. */
type Tree = ReadonlyMap<string, File | null>;

/** Compiles the files that a proposal affects as `contracts pull` would: each import at its latest. */
export class ImporterChecks {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  /** The findings by the subject of the change that is to blame. */
  async check(
    reader: Reader,
    changes: readonly FileChange[],
    mayName: MayName,
  ): Promise<Map<string, Finding[]>> {
    const changed = new Map(changes.map((change) => [change.subject, change]));
    const risky = new Set<string>();
    for (const change of changes) if (await this.isRisky(change)) risky.add(change.subject);
    const found = risky.size === 0 ? [] : await reader.treeImporters([...risky]);
    const importers = found.filter((subject) => !changed.has(subject));
    const imported = changes.flatMap(
      ({ after }) => after?.references.map((to) => to.subject) ?? [],
    );
    if (importers.length + imported.length === 0) return new Map();
    const outside = [...importers, ...imported].filter((subject) => !changed.has(subject));

    const current = await this.load(reader, outside);
    const tree = new Map([...current, ...changes.map((c) => [c.subject, c.after] as const)]);
    const faults = await this.faultsIn(tree, [...changed.keys(), ...importers]);
    const faulty = [...faults.keys()];
    const brokenAlready = await this.faultsIn(await this.load(reader, faulty), faulty);
    const broken = [...faults.keys()].filter((subject) => !brokenAlready.has(subject));
    const byCause = groupBy(broken, (subject) =>
      changed.has(subject) ? subject : nearest(tree, subject, risky),
    );

    const pathOf = (subject: string): string => tree.get(subject)?.schema.path ?? subject;
    const findings = new Map<string, Finding[]>();
    for (const [cause, subjects] of byCause) {
      const change = changed.get(cause);
      if (change === undefined) continue;
      const victims = subjects.map((subject) => {
        const file = { subject, path: pathOf(subject) };
        const isShown = changed.has(subject) || mayName(file);
        const fault = isShown ? faults.get(subject) : undefined;
        return { label: fileLabel(file, () => isShown), fault, isOwn: subject === cause };
      });
      findings.set(cause, [findingOf(change, victims)]);
    }
    return findings;
  }

  /** Deleting the latest version puts the one before it back into the tree. */
  async checkDeletion(
    { reader, histories, policyOf }: RegistryState,
    { subject, version }: VersionKey,
    mayName: MayName,
  ): Promise<Finding[]> {
    const history = histories.of(subject);
    const [latest, next] = [select(history, LATEST), latestBelow(history, version)];
    if (history.retired || latest?.version !== version || next === undefined) return [];
    try {
      const schemaOf = await this.schemas.load(reader, [latest, next]);
      const { references } = await loadContract(reader, next);
      const after = { schema: schemaOf(next), references };
      const { isImported } = history;
      const before = schemaOf(latest);
      const change = { subject, isImported, policy: policyOf(subject), before, after };
      const found = (await this.check(reader, [change], mayName)).get(subject) ?? [];
      return found.map((finding) => ({
        ...finding,
        message: `Version ${next.version} would be the latest again. ${finding.message}`,
        fix: 'Publish a version that compiles with the current tree first.',
      }));
    } catch (cause) {
      if (cause instanceof UnusableSchema) return [];
      throw cause;
    }
  }

  private async isRisky({ isImported, before, after }: FileChange): Promise<boolean> {
    if (!isImported || before === undefined) return false;
    if (after === null) return true;
    const alone = (schema: Schema): Schema => ({ ...schema, imports: [] });
    return this.engine.mayBreakImporters(alone(before), alone(after.schema));
  }

  private async load(reader: Reader, subjects: readonly string[]): Promise<Tree> {
    const files = subjects.length === 0 ? [] : await reader.treeFiles([...new Set(subjects)]);
    const schemaOf = await this.schemas.load(reader, files);
    const tree = new Map<string, File | null>();
    for (const file of files) {
      try {
        const { subject, retired, references } = file;
        tree.set(subject, retired ? null : { schema: schemaOf(file), references });
      } catch (cause) {
        if (!(cause instanceof UnusableSchema)) throw cause;
      }
    }
    return tree;
  }

  /** The first error of each of these files that has one of its own. */
  private async faultsIn(tree: Tree, subjects: readonly string[]): Promise<Map<string, string>> {
    const linker = new TreeLinker(tree);
    for (const subject of subjects) linker.link(subject);
    const { drafts, faults } = linker;
    const results = drafts.size === 0 ? [] : await this.engine.compile([...drafts.values()]);
    [...drafts.keys()].forEach((subject, index) => {
      const result = results[index];
      const [first] = result?.ok === false ? result.errors : [];
      if (first) faults.set(subject, (first.line ? `line ${first.line}: ` : '') + first.message);
    });
    const asked = new Set(subjects);
    return new Map([...faults].filter(([subject]) => asked.has(subject)));
  }
}

/** Points each file's imports at the tree's files. Only where one differs is it compiled again. */
class TreeLinker {
  /** Imports first. */
  readonly drafts = new Map<string, Draft>();
  readonly faults = new Map<string, string>();
  /** Null for a file that cannot be compiled. */
  private readonly linked = new Map<string, Schema | Draft | null>();
  private readonly trail = new Set<string>();

  constructor(private readonly tree: Tree) {}

  link(subject: string): Schema | Draft | null {
    const file = this.tree.get(subject);
    if (!file) return null;
    if (!this.linked.has(subject)) {
      this.trail.add(subject);
      this.linked.set(subject, this.relink(subject, file));
      this.trail.delete(subject);
    }
    return this.linked.get(subject) ?? null;
  }

  private relink(subject: string, { schema, references }: File): Schema | Draft | null {
    const imports: Draft['imports'] = [];
    let isAsCompiled = true;
    for (const { name, target: pinned } of schema.imports) {
      const to = references.find((reference) => reference.name === name)?.subject ?? '';
      // Avro and JSON Schema may refer to an earlier version of their own subject.
      const isPinned = !this.tree.has(to) || to === subject;
      if (!isPinned && (this.tree.get(to) === null || this.trail.has(to))) {
        const obstacle = this.trail.has(to) ? 'would import it in turn' : 'is retired';
        this.faults.set(subject, `it imports "${name}", which ${obstacle}`);
        return null;
      }
      const target = isPinned ? pinned : this.link(to);
      if (target === null) return null;
      imports.push({ name, target });
      isAsCompiled &&= isCompiled(target) && target.fingerprint === pinned.fingerprint;
    }
    if (isAsCompiled) return { ...schema, imports };
    const { schemaType, path, text } = schema;
    const draft = { schemaType, path, text, imports };
    this.drafts.set(subject, draft);
    return draft;
  }
}

/** The one of `candidates` that is fewest imports away. */
function nearest(tree: Tree, subject: string, candidates: ReadonlySet<string>): string {
  const reached = new Set([subject]);
  for (const each of reached) {
    if (candidates.has(each)) return each;
    for (const reference of tree.get(each)?.references ?? []) reached.add(reference.subject);
  }
  return [...candidates][0] ?? subject;
}

/** Confluent's registry lets a file break its importers, and its clients count on that. */
function actsAsConfluent({ review, enforce, compatibility }: Policy): boolean {
  const blocksNoMore = compatibility === 'NONE' || enforce.every((name) => name === 'confluent');
  return review === 'none' && blocksNoMore;
}

function findingOf(
  { before, after, policy }: FileChange,
  victims: { label: string; fault: string | undefined; isOwn: boolean }[],
): Finding {
  const sentences = victims.slice(0, FILES_NAMED).map(({ label, fault, isOwn }) => {
    const what = isOwn
      ? `${label} does not compile with the latest versions of its imports`
      : `${label} is still published, and would no longer compile`;
    return asSentence(fault === undefined ? what : `${what}: ${fault}`);
  });
  const more = victims.length - FILES_NAMED;
  return {
    rule: IMPORTER_BROKEN,
    severity: actsAsConfluent(policy) ? 'warning' : 'error',
    breaks: ['source'],
    path: (after?.schema ?? before)?.path,
    message: [...sentences, ...(more > 0 ? [`The same goes for ${more} more.`] : [])].join(' '),
    fix: victims.every(({ isOwn }) => isOwn)
      ? 'Make it compile with the current tree, and submit it again.'
      : 'Keep what is used, or mend or retire the importers in the same proposal. No breaking reason waives this.',
  };
}
