import { decodeText, type Finding, type SchemaEngine } from '#libs/formats';
import { UNRESTRICTED } from '../model/access.js';
import { about, error } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import type { Change, Contract, Proposal } from '../model/types.js';
import type { Reader } from '../model/ports.js';
import type { ReviewedFile } from '../model/review-types.js';
import { indexByVersion, nameOf, withContext } from '../model/subject.js';
import type { Candidate, Compiler } from '../compile/compiler.js';
import { planAsNew } from '../compile/plan.js';
import { readSubmissions, type SubmissionInput } from '../compile/submission.js';

/** What a proposal would add, given the files of a commit. */
export interface ReviewedSources {
  /** Why the files cannot be taken at all. */
  faults: Finding[];
  /** By subject. Empty unless a reviewer changed a file; then all the added files are here. */
  edited: Map<string, Candidate>;
  /** Those that the added files import. */
  importedSubjects: string[];
}

/** Reads a proposal's files from a commit, and compiles them if a reviewer has changed any. */
export class ReviewedSourceReader {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly compiler: Compiler,
  ) {}

  /** Without `files`, the texts as they were submitted. This may compile, so it takes no lock. */
  async read(
    reader: Reader,
    proposal: Proposal,
    files?: readonly ReviewedFile[],
  ): Promise<ReviewedSources> {
    const contractAt = indexByVersion(await reader.contracts(proposal.changes));
    const fileAt = indexByVersion(files ?? []);
    const faults: Finding[] = [];
    const added: [Contract, string | Uint8Array][] = [];
    for (const change of proposal.changes) {
      const contract = contractAt(change);
      const content = files ? (fileAt(change)?.content ?? null) : undefined;
      const fault = faultOfFile(change, contract, content);
      if (fault !== undefined) faults.push({ ...fault, subject: change.subject });
      else if (contract && change.action === 'add')
        added.push([contract, content ?? contract.text]);
    }
    const isEdited = added.some(([contract, content]) => !holdsText(content, contract));
    if (faults.length === 0 && isEdited) return this.compileEdited(reader, added);
    const imported = added.flatMap(([{ references }]) => references.map((to) => to.subject));
    return { faults, edited: new Map(), importedSubjects: imported };
  }

  private async compileEdited(
    reader: Reader,
    added: readonly [Contract, string | Uint8Array][],
  ): Promise<ReviewedSources> {
    const versions = new Map(added.map(([{ subject, version }]) => [subject, version]));
    const inputs = added.map(([contract, schema]): SubmissionInput => {
      const { subject, version, schemaType, path } = contract;
      const references = contract.references.map((to) => ({
        name: to.name,
        subject: withContext(to.subject),
        version: versions.get(to.subject) === to.version ? undefined : to.version,
      }));
      return { subject, version, schema, schemaType, path, references };
    });
    try {
      const plan = await planAsNew(reader, UNRESTRICTED, readSubmissions(this.engine, inputs));
      const { candidates, faults } = await this.compiler.compile(reader, plan);
      const edited = new Map(candidates.map((found) => [found.submission.subject, found]));
      return {
        faults: [...faults].flatMap(([subject, found]) => about(subject, found)),
        edited,
        importedSubjects: candidates.flatMap(({ links }) => links.map(({ subject }) => subject)),
      };
    } catch (cause) {
      if (!(cause instanceof Refusal) || cause.kind === 'unavailable') throw cause;
      const faults = [error({ rule: 'FILE_REFUSED', message: cause.message })];
      return { faults, edited: new Map(), importedSubjects: [] };
    }
  }
}

function holdsText(content: string | Uint8Array, { text, schemaType }: Contract): boolean {
  if (typeof content === 'string') return content === text;
  const decoded = decodeText(content, schemaType);
  return decoded.ok && decoded.text === text;
}

/** `content` is undefined where no commit is looked at. */
function faultOfFile(
  change: Change,
  contract: Contract | undefined,
  content: Uint8Array | null | undefined,
): Finding | undefined {
  if (contract === undefined) return gone(change);
  if (content === undefined) return undefined;
  const name = nameOf(change);
  const fix = 'Put the change back, or propose it again.';
  if (change.action !== 'add') {
    const message = `The file of ${name} is still there, though the proposal ${change.action}s it.`;
    return content === null ? undefined : error({ rule: 'CHANGE_MISSING', message, fix });
  }
  if (content === null) {
    const message = `The file of ${name} is missing, though the proposal adds it.`;
    return error({ rule: 'CHANGE_MISSING', message, fix });
  }
  if (contract.id === null || holdsText(content, contract)) return undefined;
  return error({
    rule: 'UNDELETE_EDITED',
    message: `${name} comes back under its old id, so its text cannot change.`,
    fix: 'Undo the edit, or submit the new text as a new version.',
  });
}

export function gone(change: Change): Finding {
  return error({
    rule: 'VERSION_GONE',
    message: `${nameOf(change)} has been deleted permanently.`,
  });
}
