import { countBelow } from '../../text/lines.js';
import { refusal } from '../../text/refusal.js';
import type { Draft, Observation } from '../../types.js';
import { parse } from '../syntax/parse.js';
import { tokensOf } from '../syntax/tokens.js';
import { walk } from '../syntax/tree.js';
import { ProtocColumns } from './columns.js';
import { fixFor } from './fixes.js';
import { lookAlikesIn } from './look-alikes.js';
import type { Workspace } from './workspace.js';

interface Complaint {
  message: string;
  offset?: number;
}

const MAX_ERRORS = 100;
const MAX_MESSAGE_LENGTH = 1000;
const MISSING_SEMICOLON = 'Expected ";".';
/** Lines that go on with the error before them. */
const NOTE = /^(Suggested field numbers|Note that)/;
const NOISE = /^(warning: |WARNING: |[FIW]\d{4} |\*\*\*|\s)|: (warning: |File not found\.$)/;

/** protoc's complaints about one draft, each with its place and a fix. */
export function errorsOf(stderr: string, draft: Draft, workspace: Workspace): Observation[] {
  const lookAlikes = lookAlikesIn(draft.text);
  if (lookAlikes.length > 0) return lookAlikes;
  const columns = new ProtocColumns(draft.text);
  const complaints = complaintsIn(stderr, workspace.fileNameOf(draft), columns);
  if (complaints.length === 0) return [gaveUp()];
  placeForbiddenNumbers(complaints, draft.text);
  const tokenEnds = complaints.some(({ message }) => message === MISSING_SEMICOLON)
    ? Array.from(tokensOf(draft.text), ({ end }) => end)
    : [];
  return complaints.map(({ message, offset }) => {
    const text = workspace.translate(message).slice(0, MAX_MESSAGE_LENGTH);
    const position = offset === undefined ? {} : columns.lines.positionAt(offset);
    const explanation =
      message === MISSING_SEMICOLON
        ? missingSemicolon(tokenEnds[countBelow(tokenEnds, (offset ?? 0) + 1) - 1] ?? 0, columns)
        : { message: text, fix: fixFor(text) };
    return refusal('INVALID_SCHEMA', { ...explanation, ...position });
  });
}

function complaintsIn(stderr: string, fileName: string, columns: ProtocColumns): Complaint[] {
  const ownLine = new RegExp(`^${fileName}(?::(\\d+):(\\d+))?: (.*)`);
  const complaints: Complaint[] = [];
  for (const output of stderr.split(/\r?\n/)) {
    const [, line, column, message = withoutLogPrefix(output)] = ownLine.exec(output) ?? [];
    const previous = complaints.at(-1);
    if (!message || NOISE.test(output) || message.startsWith(' ')) continue;
    if (message === MISSING_SEMICOLON && previous?.message.startsWith('Multiline strings'))
      continue;
    if (previous && NOTE.test(message)) previous.message += ` ${message}`;
    else
      complaints.push({
        message,
        offset: line ? columns.offsetOf(+line, Number(column)) : undefined,
      });
    if (complaints.length === MAX_ERRORS) break;
  }
  return complaints;
}

function withoutLogPrefix(output: string): string {
  return output.replace(/^E\d{4} [^\]]*\] /, '');
}

/** protoc gives no place for a field number from 19000 to 19999. */
function placeForbiddenNumbers(complaints: Complaint[], text: string): void {
  const unplaced = complaints.filter(({ message }) => message.startsWith('Field numbers 19000'));
  if (unplaced.length === 0) return;
  const fields = [...walk(parse(text))].filter(
    (each) => each.kind === 'field' && each.number >= 19000 && each.number <= 19999,
  );
  unplaced.forEach((complaint, index) => (complaint.offset ??= fields[index]?.span?.start));
}

/** protoc points at what follows the gap, which is often on the next line. */
function missingSemicolon(gap: number, { lines }: ProtocColumns): { message: string; fix: string } {
  const { line, column } = lines.positionAt(gap);
  const before = lines.textOf(line).slice(0, gap - lines.startOf(line));
  const statement = before
    .slice(-60)
    .split(/[;{}] /)
    .at(-1)
    ?.trim()
    .toWellFormed();
  return {
    message: `Expected ";": a semicolon is missing after \`${statement}\` on line ${line}.`,
    fix: `Add ";" at line ${line}, column ${column}.`,
  };
}

function gaveUp(): Observation {
  return refusal('COMPILE_LIMIT', {
    message: 'protoc gave up on this file, as it does when an option is nested over 100 deep.',
    fix: 'Flatten the most deeply nested part.',
  });
}
