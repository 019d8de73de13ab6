import type { Compilation, Draft, Finding, Import, Schema, SchemaEngine } from '#libs/formats';
import { error } from '../model/findings.js';
import type { CompiledSchemaCache } from './compiled-schema-cache.js';
import type { Caller } from '../model/access.js';
import type { Reader } from '../model/ports.js';
import type { Progress } from '../model/types.js';
import { ClosureCheck } from './import-closure.js';
import { placeOf, type Link } from './import-resolution.js';
import { isPinned, planAsNew, type PlannedFile, type ResolvedFiles } from './plan.js';
import { InvalidSchemas, type Submission } from './submission.js';

/** A file that compiles, and is not in the registry yet. */
export interface Candidate extends Omit<Extract<Compilation, { ok: true }>, 'ok'> {
  submission: Submission;
  links: Link[];
  /** As its planned file has it. */
  follows?: string[];
}

export interface Compiled {
  /** Imports first. */
  candidates: Candidate[];
  /** By subject. A file whose only fault is that an import failed has an empty list. */
  faults: Map<string, Finding[]>;
}

export class Compiler {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly schemas: CompiledSchemaCache,
  ) {}

  async compile(
    reader: Reader,
    plan: ResolvedFiles,
    onProgress?: (progress: Progress) => void,
  ): Promise<Compiled> {
    const faults = new Map<string, Finding[]>();
    const drafts = await this.draft(reader, plan, faults);
    const tell = (done: number): void =>
      onProgress?.({ step: 'compile', done, total: drafts.size });
    const results = drafts.size === 0 ? [] : await this.engine.compile([...drafts.values()], tell);
    const candidates = [...drafts.keys()].flatMap(
      ({ submission, links, follows }, index): Candidate[] => {
        const result = results[index];
        const warnings = (submission.warnings ?? []).map((w) => ({ ...w, path: submission.path }));
        if (result?.ok)
          return [{ ...result, lint: [...warnings, ...result.lint], submission, links, follows }];
        const errors = (result?.errors ?? []).map((fault): Finding => ({
          ...fault,
          severity: 'error',
        }));
        faults.set(submission.subject, errors);
        return [];
      },
    );
    return { candidates, faults };
  }

  /** Compiles each file as a new version, and refuses unless all are valid. */
  async compileAsNew(
    reader: Reader,
    caller: Caller,
    files: readonly Submission[],
  ): Promise<Candidate[]> {
    const plan = await planAsNew(reader, caller, files, 'compiling');
    const { candidates, faults } = await this.compile(reader, plan);
    if (faults.size > 0) throw new InvalidSchemas(faults);
    return candidates;
  }

  /** Undefined for an invalid file. It spares protoc where it can. */
  async fingerprintOf(
    reader: Reader,
    caller: Caller,
    file: Submission,
  ): Promise<string | undefined> {
    const plan = await planAsNew(reader, caller, [file], 'compiling');
    const [draft] = (await this.draft(reader, plan, new Map())).values();
    return draft && this.engine.fingerprintOf(draft);
  }

  private async draft(
    reader: Reader,
    { files, histories }: ResolvedFiles,
    faults: Map<string, Finding[]>,
  ): Promise<Map<PlannedFile, Draft>> {
    const changed = files.filter((file) => file.existing === undefined);
    const pinned = changed.flatMap((file) => file.links.filter(isPinned));
    const entries = pinned.flatMap((link) => histories.entry(link) ?? []);
    const stored = await this.schemas.load(reader, entries);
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
  const message = `"${name}" is a ${target.schemaType} contract, and this one is ${submission.schemaType}.`;
  const fix = `Refer to a ${submission.schemaType} contract.`;
  return [error({ rule: 'IMPORT_OTHER_TYPE', ...placeOf(submission, name), message, fix })];
}
