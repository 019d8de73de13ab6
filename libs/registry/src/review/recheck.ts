import { decodeText, type Finding, type Schema, type SchemaEngine } from '#libs/formats';
import { UNRESTRICTED } from '../access.js';
import { remainingImporters, stillImported } from '../checking/deletion.js';
import type { Examiner } from '../checking/examiner.js';
import { about, error } from '../checking/findings.js';
import { checkImport } from '../checking/imports.js';
import type { Schemas } from '../checking/schemas.js';
import { Refusal } from '../errors.js';
import { loadTimelines, subjectsOf } from '../lookups.js';
import type { Change, Contract, Proposal } from '../model.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import { applyRules, gradeLint, isLintRule } from '../policy/team-rules.js';
import type { Content, Reader } from '../ports.js';
import type { ReviewedFile } from '../review-model.js';
import { indexByVersion, isSameVersion, nameOf } from '../subject.js';
import { contentOf, referencesOf, type Candidate, type Compiler } from '../submission/compiler.js';
import { planAsNew } from '../submission/plan.js';
import { readSubmissions, type SubmissionInput } from '../submission/submission.js';
import type { Horizon, Timelines } from '../versioning/timeline.js';

/** What a proposal would add, given the files of a commit. */
export interface Texts {
  /** Why the files cannot be taken at all. */
  faults: Finding[];
  /** By subject. Empty unless a reviewer changed a file; then all the added files are here. */
  edited: Map<string, { candidate: Candidate; content: Content }>;
  /** Those that the added files import. */
  importedSubjects: string[];
}

export interface Rechecked {
  change: Change;
  contract: Contract;
  findings: Finding[];
  semver: string;
}

export interface Recheck {
  changes: Rechecked[];
  /** Of the whole proposal, each naming its subject. */
  findings: Finding[];
}

/** Checks a proposal again, on the files that a commit holds and the registry as it now is. */
export class Rechecker {
  constructor(
    private readonly engine: SchemaEngine,
    private readonly compiler: Compiler,
    private readonly examiner: Examiner,
    private readonly schemas: Schemas,
    private readonly policies: Policies,
  ) {}

  /** Without `files`, the texts as they were submitted. This may compile, so it takes no lock. */
  async read(reader: Reader, proposal: Proposal, files?: readonly ReviewedFile[]): Promise<Texts> {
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

  async check(
    reader: Reader,
    proposal: Proposal,
    texts: Texts,
    horizon: Horizon,
  ): Promise<Recheck> {
    if (texts.faults.length > 0) return { changes: [], findings: texts.faults };
    const subjects = subjectsOf(proposal);
    const timelines = await loadTimelines(reader, [...subjects, ...texts.importedSubjects]);
    const policyOf = await this.policies.load(reader, subjects);
    const contractAt = indexByVersion(await reader.contracts(proposal.changes));
    const deletions = proposal.changes.filter(({ action }) => action === 'delete');
    const importers = deletions.length === 0 ? [] : await remainingImporters(reader, deletions);

    const changes: Rechecked[] = [];
    for (const change of proposal.changes) {
      const contract = contractAt(change);
      if (contract === undefined) return { changes: [], findings: [gone(change)] };
      const overtaken = overtakenBy(proposal, change, timelines);
      if (change.action === 'delete') {
        const own = importers.filter(({ imports }) => isSameVersion(imports, change));
        const blocked = own.length === 0 ? [] : [stillImported(change, own, own.length)];
        const findings = [...overtaken, ...blocked, ...change.findings];
        changes.push({ change, contract, findings, semver: contract.semver });
      } else {
        const scene = { proposal, texts, timelines, horizon, policy: policyOf(change.subject) };
        const { findings, semver } = await this.checkAddition(reader, scene, change, contract);
        changes.push({ change, contract, findings: [...overtaken, ...findings], semver });
      }
    }
    return { changes, findings: changes.flatMap((c) => about(c.change.subject, c.findings)) };
  }

  private async checkAddition(
    reader: Reader,
    { proposal, texts, timelines, horizon, policy }: Scene,
    { subject, version, waivers, findings: recorded }: Change,
    contract: Contract,
  ): Promise<{ findings: Finding[]; semver: string }> {
    const edited = texts.edited.get(subject);
    const { path, text, references, metadata } = edited?.content ?? contract;
    const schema: Schema = edited?.candidate.schema ?? (await this.schemas.one(reader, contract));
    const applicant = {
      timeline: timelines.of(subject),
      policy,
      version,
      schema,
      metadata,
      waivers,
    };
    const { findings, semver } = await this.examiner.examine(reader, applicant, horizon);
    const imports = references
      .filter((to) => !proposal.changes.some((sibling) => isSameVersion(sibling, to)))
      .flatMap((to) => checkImport(to, timelines.entry(to), horizon, { path }));
    const style = edited
      ? applyRules(policy.rules, { ...edited.candidate, subject, path, text })
      : gradeLint(
          policy.rules,
          recorded.filter(({ rule }) => isLintRule(rule)),
        );
    return { findings: [...findings, ...imports, ...style], semver };
  }

  private async compileEdited(
    reader: Reader,
    added: readonly [Contract, string | Uint8Array][],
  ): Promise<Texts> {
    const versions = new Map(added.map(([{ subject, version }]) => [subject, version]));
    const inputs = added.map(([contract, schema]): SubmissionInput => {
      const { subject, schemaType, path, metadata, ruleSet } = contract;
      const references = contract.references.map((to) => ({
        name: to.name,
        // Written in full, since a bare name would be taken for one in the importer's context.
        subject: to.subject.startsWith(':.') ? to.subject : `:.:${to.subject}`,
        version: versions.get(to.subject) === to.version ? undefined : to.version,
      }));
      return { subject, schema, schemaType, path, references, metadata, ruleSet };
    });
    try {
      const plan = await planAsNew(reader, UNRESTRICTED, readSubmissions(this.engine, inputs));
      const { candidates, faults } = await this.compiler.compile(reader, plan);
      const edited: Texts['edited'] = new Map();
      for (const candidate of candidates) {
        const references = referencesOf(candidate.links, (subject) => versions.get(subject) ?? 0);
        edited.set(candidate.submission.subject, {
          candidate,
          content: contentOf(candidate, references),
        });
      }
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

interface Scene {
  proposal: Proposal;
  texts: Texts;
  timelines: Timelines;
  horizon: Horizon;
  policy: Policy;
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
  if (change.action === 'delete') {
    const message = `The file of ${name} is still there, though the proposal deletes it.`;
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

function gone(change: Change): Finding {
  return error({
    rule: 'VERSION_GONE',
    message: `${nameOf(change)} has been deleted permanently.`,
  });
}

/** While a proposal was closed, another may have made, or asked for, the same change. */
function overtakenBy(proposal: Proposal, change: Change, timelines: Timelines): Finding[] {
  const { state, open } = timelines.entry(change) ?? {};
  const isDone = (state === 'published') === (change.action === 'add');
  const isAskedFor = !!open && open.proposalId !== proposal.id;
  if (!isDone && !isAskedFor) return [];
  const fate = isDone ? `is ${state} already` : `is now in proposal ${open?.proposalId}`;
  return [
    error({
      rule: 'CHANGE_OVERTAKEN',
      message: `${nameOf(change)} ${fate}.`,
      fix: 'Leave this proposal closed.',
    }),
  ];
}
