import type { Finding, SchemaType, Submission } from '#libs/client';
import { Lines, type Position } from '#libs/formats';
import { Failure } from '../shell/failures.js';
import type { LocatedFinding } from '../shell/findings.js';
import { count } from '../shell/output.js';
import { originalOffset, type Edit } from './edits.js';

/** A file on the user's disk. */
export interface SavedFile {
  /** As it is shown to the user. */
  file: string;
  text: string;
  /** What was guessed in reading it. */
  warnings?: LocatedFinding[];
}

/** A file as it will be submitted. */
export interface Source {
  saved: SavedFile;
  /** What building changed, to get `text` from the saved one. */
  edits: Edit[];
  text: string;
  schemaType: SchemaType;
  path: string;
  subject: string;
}

export type References = NonNullable<Submission['references']>;

/** Points a finding about a submitted text at the file and line that the user wrote. */
export function locate(finding: Finding, sources: readonly Source[]): LocatedFinding {
  const { subject, path, line, column } = finding;
  const named = sources.filter((source) => path === undefined || source.path === path);
  const source = named.find((source) => source.subject === subject) ?? soleOf(named);
  if (source === undefined) return finding;
  if (line === undefined) return { ...finding, file: source.saved.file };
  const built = new Lines(source.text);
  const before = [...built.textOf(line)].slice(0, (column ?? 1) - 1).join('');
  const offset = originalOffset(source.edits, built.startOf(line) + before.length);
  const place = placeIn(source.saved, offset);
  return { ...finding, ...place, column: column && place.column };
}

export function placeIn(
  { file, text }: SavedFile,
  offset: number,
): Position & { file: string; sourceLine: string } {
  const lines = new Lines(text);
  const position = lines.positionAt(offset);
  return { file, ...position, sourceLine: lines.textOf(position.line).replace(/\r?\n$/, '') };
}

type Fault = Omit<LocatedFinding, 'severity' | 'breaks'>;

/** Files that cannot be submitted as they are. */
export class InvalidFiles extends Failure {
  constructor(...faults: Fault[]) {
    const findings = faults.map((fault): Finding => ({ ...fault, severity: 'error', breaks: [] }));
    super('invalid-files', `The files have ${count(faults.length, 'error')}.`, findings);
  }
}

/** Goes on after a file that is invalid, so that one run reports them all. */
export function mapReportingAll<Item, Result>(
  items: readonly Item[],
  convert: (item: Item) => Result,
): Result[] {
  const faults = new Map<string, Finding>();
  const results = items.flatMap((item) => {
    try {
      return [convert(item)];
    } catch (error) {
      if (!(error instanceof InvalidFiles)) throw error;
      for (const finding of error.findings) faults.set(JSON.stringify(finding), finding);
      return [];
    }
  });
  if (faults.size > 0) throw new InvalidFiles(...faults.values());
  return results;
}

function soleOf<Item>(items: readonly Item[]): Item | undefined {
  return items.length === 1 ? items[0] : undefined;
}
