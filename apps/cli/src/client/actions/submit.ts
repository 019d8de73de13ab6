import {
  RefusedError,
  type ContractsClient,
  type HistoryEntry,
  type Metadata,
  type RuleSet,
  type SchemaType,
  type Submission,
} from '#libs/client';
import { UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import type { Context } from '../shell/run.js';
import { decode, readInput, shown } from '../tree/read-file.js';
import { asSubmitted, typeOfNamedFile } from '../tree/schema-files.js';
import { inContext, parseReferences, withoutContext } from '../tree/subjects.js';
import { exitStatusOf, follow } from './outcome.js';
import { titleOf } from './reading.js';
import {
  exitStatusOfCheck,
  located,
  locating,
  locatorFor,
  printVerdicts,
  submissionOf,
  type Locator,
} from './verdicts.js';

export interface FileInput {
  file: string;
  subject?: string;
  context?: string;
  type?: SchemaType;
  path?: string;
  reference?: string[];
  description?: string;
  supersedes?: number;
  breakingReason?: string;
  metadata?: Metadata;
  ruleSet?: RuleSet;
  wait?: boolean;
}

export async function submit(context: Context, input: FileInput): Promise<number | void> {
  const { client, out } = context;
  const { submission, locator, known } = await prepare(context, input);
  let contract = await locating(locator, client.submit(submission));
  const { subject, version, semver, state, proposal } = contract;
  const isNew = !known.some((entry) => entry.version === version);
  if (!out.json) {
    if (isNew) printFindings(out, contract.findings.map(locator));
    const standing = `${titleOf(contract)} (${semver}) is ${state}`;
    out.line(isNew ? `${standing}.` : `Nothing has changed: ${standing} already.`);
  }
  if (state !== 'pending' || proposal === null) return out.result(contract);
  const outcome = await follow(context, await client.proposal(proposal.id), input.wait);
  if (input.wait) contract = await client.get(subject, version, { preview: true });
  out.result(contract);
  return exitStatusOf(outcome, input.wait);
}

export async function checkFile(context: Context, input: FileInput): Promise<number> {
  const { client, out } = context;
  const { submission, locator } = await prepare(context, input);
  const result = located(await client.check(submission), locator);
  out.result(result, () => printVerdicts(out, [result]));
  return exitStatusOfCheck(result);
}

async function prepare(
  { client, out }: Context,
  input: FileInput,
): Promise<{ submission: Submission; locator: Locator; known: HistoryEntry[] }> {
  const { file, description, supersedes, breakingReason, metadata, ruleSet } = input;
  const references = parseReferences(input.reference);
  if (!input.subject) throw new UsageError('Name the contract with --subject.');
  const subject = inContext(input.subject, input.context);
  const bytes = await readInput(file);
  const schemaType = input.type ?? typeOfNamedFile(file, bytes);
  const saved = decode(file === '-' ? '<stdin>' : shown(file), bytes, schemaType);
  printFindings(out, saved.warnings ?? []);
  const known = await historyOf(client, subject);
  // Others import a contract by its path, so a new version keeps that of the last.
  const last = known.findLast(({ state }) => state === 'published' || state === 'pending');
  const path = input.path ?? last?.path ?? withoutContext(subject);
  const source = { ...asSubmitted(saved), schemaType, path, subject, references };
  return {
    submission: {
      ...submissionOf(source, breakingReason),
      description,
      supersedes,
      metadata,
      ruleSet,
    },
    locator: locatorFor([source], (version) => `add --supersedes ${version}`),
    known,
  };
}

function historyOf(client: ContractsClient, subject: string): Promise<HistoryEntry[]> {
  return client
    .history(subject)
    .all()
    .catch((error: unknown) => {
      if (!(error instanceof RefusedError)) throw error;
      // Who may not read is refused at the next request too, which names the role that it needs.
      if (error.code === 'subject-not-found' || error.code === 'forbidden') return [];
      throw error;
    });
}
