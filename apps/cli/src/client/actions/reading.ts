import { RefusedError, type Contract, type ContractSummary, type HistoryEntry } from '#libs/client';
import { UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import { count, linesOf, type Output, type Style } from '../shell/output.js';
import type { Context } from '../shell/run.js';
import { contextName, inContext } from '../tree/subjects.js';

export interface Addressed {
  subject: string;
  version?: string;
}

const DIFF_STYLES: Record<string, Style> = { '+': 'green', '-': 'red', '@': 'cyan' };

interface GetInput extends Partial<Addressed> {
  id?: number;
  context?: string;
  preview?: boolean;
  descriptor?: boolean;
}

export async function get(context: Context, input: GetInput): Promise<void> {
  const { subject, id } = input;
  if (subject !== undefined && id === undefined) {
    return getVersion(context, { ...input, subject: inContext(subject, input.context) });
  }
  if (subject !== undefined || id === undefined) {
    throw new UsageError('Name a subject, or give an id with --id; not both.');
  }
  const { client, out } = context;
  const found = await client.getById(id, { context: input.context && contextName(input.context) });
  out.note(
    `Id ${id} is ${found.versions.map((key) => `${key.subject} version ${key.version}`).join(', ')}.`,
  );
  for (const { subject, version } of found.versions) {
    try {
      return await getVersion(context, { ...input, subject, version: `${version}`, preview: true });
    } catch (error) {
      if (!(error instanceof RefusedError) || input.descriptor) throw error;
    }
  }
  // A disabled version gives its text only by its id, as Kafka clients get it.
  out.result(found, () => out.file(found.schema));
}

async function getVersion({ client, out }: Context, input: GetInput & Addressed): Promise<void> {
  const { subject, version, preview } = input;
  if (input.descriptor) {
    if (process.stdout.isTTY)
      throw new UsageError('A descriptor is binary. Redirect it to a file.');
    return out.file(await client.descriptor(subject, version, { preview }));
  }
  const contract = await client.get(subject, version, { preview });
  warnIfDeprecated(out, contract);
  if (contract.state !== 'published') out.warn(`${titleOf(contract)} is ${contract.state}.`);
  out.result(contract, () => out.file(contract.schema));
}

export async function list(
  { client, out }: Context,
  input: { subject?: string; prefix?: string; context?: string; search?: string },
): Promise<void> {
  const { subject, prefix, search } = input;
  const context = input.context && contextName(input.context);
  if (subject !== undefined && (prefix ?? context ?? search) !== undefined) {
    throw new UsageError('Name a subject to list its versions, or filter the subjects; not both.');
  }
  if (search !== undefined) {
    const found = await client.search({ q: search, context }).all();
    const rows = found.map(({ subject, schemaType, latest, matches }) => [
      subject,
      schemaType,
      latest?.semver ?? 'pending',
      matches.join(', '),
    ]);
    const head = ['SUBJECT', 'TYPE', 'LATEST', 'MATCHES'];
    return out.result(found, () => out.table(head, rows, 'Nothing matches.'));
  }
  const filter = { context, prefix: prefix && inContext(prefix, context) };
  const names = await (
    subject === undefined ? client.subjects(filter) : client.versions(subject)
  ).all();
  out.result(names, () => {
    for (const name of names) out.line(String(name));
    if (names.length === 0)
      out.note('Nothing is published here. `contracts proposals` shows what waits.');
  });
}

export async function history({ client, out }: Context, { subject }: Addressed): Promise<void> {
  const entries = await client.history(subject).all();
  const rows = entries.map((entry) => [
    String(entry.version),
    entry.semver,
    String(entry.id ?? '-'),
    stateOf(entry),
    timeOf(entry.publishedAt ?? entry.createdAt),
    String(entry.proposal?.url ?? entry.proposal?.id ?? '-'),
  ]);
  const head = ['VERSION', 'SEMVER', 'ID', 'STATE', 'DATE', 'PROPOSAL'];
  out.result(entries, () => out.table(head, rows));
}

export async function importers({ client, out }: Context, input: Addressed): Promise<void> {
  const found = await client.importers(input.subject, input.version);
  const rows = found.map(({ subject, version, state, direct }) => [
    subject,
    String(version),
    state,
    direct ? 'directly' : 'indirectly',
  ]);
  const head = ['SUBJECT', 'VERSION', 'STATE', 'IMPORTS IT'];
  out.result(found, () => out.table(head, rows, 'Nothing imports it.'));
}

export async function diff(
  { client, out }: Context,
  { subject, from, to }: { subject: string; from?: string; to?: string },
): Promise<void> {
  const result = await client.diff(subject, { from, to });
  out.result(result, () => {
    printDiff(out, result.diff);
    printFindings(out, result.findings);
    const breaks = Object.entries(result.breaks).flatMap(([name, is]) => (is ? name : []));
    const span = result.from === null ? 'the first' : `after version ${result.from}`;
    const verdict = breaks.length > 0 ? `breaks ${breaks.join(', ')}` : 'breaks nothing';
    const added = count(result.additions.length, 'addition');
    out.note(`${subject} version ${result.to}, ${span}: ${added}; ${verdict}.`);
  });
}

export function printDiff(out: Output, text: string): void {
  for (const line of text ? linesOf(text) : []) {
    const style = /^(\+\+\+|---) /.test(line) ? 'bold' : DIFF_STYLES[line.charAt(0)];
    out.line(style ? [style, line] : line);
  }
}

export function warnIfDeprecated(out: Output, contract: Contract): void {
  if (contract.retiredAt) out.warn(`${contract.subject} is retired.`);
  if (!contract.deprecation) return;
  const { reason, successor } = contract.deprecation;
  const instead = successor ? ` (use ${successor})` : '';
  out.warn(`${titleOf(contract)} is deprecated${instead}: ${reason}`);
}

export function titleOf({
  subject,
  version,
}: Pick<ContractSummary, 'subject' | 'version'>): string {
  return `${subject} version ${version}`;
}

export function timeOf(iso: string): string {
  return `${iso.slice(0, 10)} ${iso.slice(11, 16)}Z`;
}

function stateOf({ state, deprecation, disabled, deletion, retiredAt }: HistoryEntry): string {
  const marks = [
    deprecation && 'deprecated',
    disabled && 'disabled',
    deletion && 'being deleted',
    retiredAt && 'retired',
  ];
  return [state, ...marks].filter(Boolean).join(', ');
}
