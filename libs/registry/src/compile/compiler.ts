import type { Compilation, Draft, Finding, Import, Schema, SchemaEngine } from '#libs/formats';
import { error } from '../model/findings.js';
import type { CompiledSchemaCache } from './compiled-schema-cache.js';
import type { Reference } from '../model/types.js';
import type { Content, Reader } from '../model/ports.js';
import { contextOf } from '../model/subject.js';
import { identify } from '../model/identity.js';
import { ClosureCheck } from './import-closure.js';
import { placeOf, type Link } from './import-resolution.js';
import { isPinned, type Plan, type PlannedFile } from './plan.js';
import type { Submission } from './submission.js';

/** A file that compiles, and is not in the registry yet. */
export interface Candidate extends Omit<Extract<Compilation, { ok: true }>, 'ok'> {
  submission: Submission;
  links: Link[];
}

export interface Compiled {
  /** Imports first. */
  candidates: Candidate[];
  /** By subject. A file whose only fault is that an import failed has an empty list. */
  faults: Map<string, Finding[]>;
}

export class Compiler {
  invalidFiles = 0;

  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async compile(reader: Reader, plan: Plan): Promise<Compiled> {
    const faults = new Map<string, Finding[]>();
    const drafts = await this.draft(reader, plan, faults);
    const results = drafts.size === 0 ? [] : await this.engine.compile([...drafts.values()]);
    const candidates = [...drafts.keys()].flatMap(({ submission, links }, index): Candidate[] => {
      const result = results[index];
      if (result?.ok) return [{ ...result, submission, links }];
      const errors = (result?.errors ?? []).map((fault): Finding => ({
        ...fault,
        severity: 'error',
      }));
      faults.set(submission.subject, errors);
      return [];
    });
    this.invalidFiles += faults.size;
    return { candidates, faults };
  }

  private async draft(
    reader: Reader,
    { files, histories }: Plan,
    faults: Map<string, Finding[]>,
  ): Promise<Map<PlannedFile, Draft>> {
    const changed = files.filter((file) => file.existing === undefined);
    const pinned = changed.flatMap((file) => file.links.filter(isPinned));
    const stored = await this.schemas.load(
      reader,
      pinned.flatMap((link) => histories.entry(link) ?? []),
    );
    const closures = new ClosureCheck();
    const bySubject = new Map<string, Draft>();
    const drafts = new Map<PlannedFile, Draft>();
    for (const file of changed) {
      const { submission, links } = file;
      const imports = links.flatMap((link) => {
        const target = isPinned(link) ? stored(link) : bySubject.get(link.subject);
        return target === undefined ? [] : [{ name: link.name, target }];
      });
      const { subject, schemaType, path, text, fromClient } = submission;
      const draft = { schemaType, path, text, imports, fromClient };
      const found = [
        ...file.faults,
        ...imports.flatMap((imported) => otherType(submission, imported)),
        ...closures.faultsOf(submission, draft),
      ];
      if (found.length > 0 || imports.length < links.length) {
        faults.set(subject, found);
      } else {
        bySubject.set(subject, draft);
        drafts.set(file, draft);
      }
    }
    return drafts;
  }
}

function otherType(submission: Submission, { name, target }: Import<Schema | Draft>): Finding[] {
  if (target.schemaType === submission.schemaType) return [];
  return [
    error({
      rule: 'IMPORT_OTHER_TYPE',
      ...placeOf(submission, name),
      message: `"${name}" is a ${target.schemaType} contract, and this one is ${submission.schemaType}.`,
      fix: `Refer to a ${submission.schemaType} contract.`,
    }),
  ];
}

/** `versionOf` gives the numbers of the files in the same proposal. */
export function referencesOf(
  links: readonly Link[],
  versionOf: (subject: string) => number,
): Reference[] {
  return links.map((link) => ({ ...link, version: link.version ?? versionOf(link.subject) }));
}

export function contentOf(
  { submission, schema, symbols }: Candidate,
  references: Reference[],
): Content {
  const { schemaType, path, text, digest, canonical, fingerprint, artifact } = schema;
  const { metadata = null, ruleSet = null } = submission;
  const identified = { schemaType, canonical, references, metadata, ruleSet };
  const identity = identify(contextOf(submission.subject), identified);
  return { ...identified, ...identity, path, text, digest, fingerprint, artifact, symbols };
}
