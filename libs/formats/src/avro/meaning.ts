import { quote, shorten } from '../json/errors.js';
import type { Sides } from '../json/judge.js';
import { type Annotated, logicalNameOf, type LogicalType, logicalTypeOf } from './logical-types.js';
import { describeType, isNamed, resolve } from './model.js';
import { branchFor, matches, type Pairing } from './resolution.js';
import { type AvroFault, between, writtenFieldsOf } from './rules.js';

/** A value that is read, but as something else. A doubt only warns. */
export interface Misreading extends AvroFault {
  isDoubt: boolean;
}

/** Logical types whose bytes mean nothing to a reader that does not know them. */
const ENCODED = ['decimal', 'big-decimal', 'duration'];
const ROUNDED_ABOVE: Partial<Record<string, string>> = {
  'int>float': '2^24',
  'long>float': '2^24',
  'long>double': '2^53',
};
const MAX_EXAMPLE_BYTES = 32;
const NEW_FIELD = 'Keep the type as it was, and put values of the new kind in a new field.';

/** What Avro's own check passes, though the reader does not get the value that was written. */
export function misreadingsOf(pairing: Pairing): Misreading[] {
  const [written, read] = [resolve(pairing.writer), resolve(pairing.reader)];
  if (written.kind === 'union') return [];
  if (read.kind === 'union') return earlierBranch(pairing);
  if (!matches(written, read)) return [];
  return [...logicalChange(pairing, written, read), ...lossyReading(pairing, written, read)];
}

function misreading(
  { writer, reader }: Pairing,
  rule: string,
  problem: (sides: Sides) => string,
  more: Partial<Misreading>,
): Misreading {
  const holder = reader.owner ? `in ${shorten(reader.owner)}, ` : '';
  return {
    ...between(writer, reader),
    rule,
    problem: (sides) => holder + problem(sides),
    fixes: [NEW_FIELD, NEW_FIELD],
    isDoubt: true,
    ...more,
  };
}

function logicalChange(pairing: Pairing, written: Annotated, read: Annotated): Misreading[] {
  const [was, is] = [logicalTypeOf(written), logicalTypeOf(read)];
  const [from, to] = [describeMeaning(written), describeMeaning(read)];
  const isKept = was && is && was.name === is.name && was.scale === is.scale;
  if (
    isKept
      ? was.precision <= is.precision
      : logicalNameOf(written) === logicalNameOf(read) && !was && !is
  ) {
    return [];
  }
  // A UUID is its text, so a plain string reads it unchanged.
  if (was?.name === 'uuid' && written.kind === 'string' && !logicalNameOf(read)) return [];
  const detail = `${from}>${to}`;
  // A plain number or string may have held such values all along, which only its team can know.
  if (was ? was.name === 'uuid' && !is : !ENCODED.includes(is?.name ?? '')) {
    const fix = 'Check that the stored values mean the same under both.';
    const problem = (sides: Sides): string =>
      `${from} in ${sides.writer} is ${to} in ${sides.reader}, and it cannot be told whether the values mean the same`;
    return [misreading(pairing, 'COMPATIBILITY_UNDECIDED', problem, { detail, fixes: [fix, fix] })];
  }
  const { value, effect } = sampleOf(written, was, is);
  const problem = (sides: Sides): string =>
    `what ${sides.writer} stores as ${from}, ${sides.reader} reads as ${to}${effect}`;
  return [misreading(pairing, 'LOGICAL_TYPE_CHANGED', problem, { detail, value, isDoubt: false })];
}

function describeMeaning(type: Annotated): string {
  const logical = logicalTypeOf(type);
  if (logical?.name === 'decimal') return `decimal(${logical.precision}, ${logical.scale})`;
  const written = logicalNameOf(type);
  if (written === undefined) return `plain ${type.kind}`;
  return logical
    ? written
    : `${type.kind} with the unknown or invalid logical type ${quote(written)}`;
}

/** A stored value that the two logical types read differently. */
function sampleOf(
  written: Annotated,
  was: LogicalType | undefined,
  is: LogicalType | undefined,
): { value?: unknown; effect: string } {
  if (written.kind === 'int' || written.kind === 'long') return { value: 20_000, effect: '' };
  if (was?.name === 'big-decimal') return { effect: '' };
  if (was?.name !== 'decimal') {
    const size = written.kind === 'fixed' ? written.size : 1;
    return { value: size > MAX_EXAMPLE_BYTES || was ? undefined : 'a'.repeat(size), effect: '' };
  }
  const isNarrowed = is?.name === 'decimal' && is.scale === was.scale;
  if (Math.max(was.scale, is?.scale ?? 0, isNarrowed ? is.precision : 0) > 2 * MAX_EXAMPLE_BYTES) {
    return { effect: '' };
  }
  const digits = isNarrowed ? '1'.repeat(is.precision + 1) : '12550'.slice(0, was.precision);
  const value = bytesOf(BigInt(digits), written.kind === 'fixed' ? written.size : 0);
  const number = withScale(digits, was.scale);
  // Some libraries round such a value, some refuse it and some read it, so it is no sure example.
  if (isNarrowed) return { effect: `, which cannot hold ${number}` };
  if (is?.name !== 'decimal') return { value, effect: '' };
  return { value, effect: `: ${number} becomes ${withScale(digits, is.scale)}` };
}

/** Big-endian two's complement, one character a byte. */
function bytesOf(positive: bigint, size: number): string | undefined {
  if (size > MAX_EXAMPLE_BYTES) return undefined;
  const length = Math.max(size, Math.ceil((positive.toString(2).length + 1) / 8));
  return Buffer.from(positive.toString(16).padStart(2 * length, '0'), 'hex').toString('latin1');
}

function withScale(digits: string, scale: number): string {
  const padded = digits.padStart(scale + 1, '0');
  return scale === 0 ? digits : `${padded.slice(0, -scale)}.${padded.slice(-scale)}`;
}

/** Avro's specification allows all of these, so they only warn. */
function lossyReading(pairing: Pairing, written: Annotated, read: Annotated): Misreading[] {
  const kinds = `${written.kind}>${read.kind}`;
  const lossy = (
    problem: (sides: Sides) => string,
    more: Partial<Misreading> = {},
  ): Misreading[] => {
    const fix = 'If such values can occur, make the change on a new field.';
    return [
      misreading(pairing, 'VALUE_READ_DIFFERENTLY', problem, {
        detail: kinds,
        fixes: [fix, fix],
        ...more,
      }),
    ];
  };
  const limit = ROUNDED_ABOVE[kinds];
  if (limit) {
    return lossy(
      ({ reader, writer }) =>
        `the ${read.kind} of ${reader} rounds the ${written.kind} of ${writer} above ${limit}`,
    );
  }
  if (kinds === 'bytes>string' && !logicalTypeOf(written)) {
    return lossy(
      ({ reader, writer }) =>
        `the string of ${reader} garbles bytes of ${writer} that are not UTF-8`,
      { value: '\xFF' },
    );
  }
  if (written.kind === 'enum' && read.kind === 'enum' && read.default !== undefined) {
    const { default: fallback } = read;
    const lost = [...written.symbols.keys()].filter((symbol) => !read.symbols.has(symbol));
    const problem = ({ reader }: Sides): string =>
      `${reader} reads ${shorten(lost.join(', '))} as ${shorten(fallback)}`;
    return lost.length === 0 ? [] : lossy(problem, { detail: lost.join(), value: lost[0] });
  }
  if (written.kind !== 'record' || read.kind !== 'record') return [];
  const taken = [...read.fields.values()].flatMap((field) => writtenFieldsOf(written, field));
  const seen = new Set<string>();
  const name = taken.find((field) => seen.size === seen.add(field.name).size)?.name;
  if (name === undefined) return [];
  const fix = `Remove the alias ${quote(name)}.`;
  return lossy(
    ({ reader }) =>
      `two fields of ${reader} are named or aliased ${quote(name)}, and libraries differ on which gets its value`,
    { detail: name, fixes: [fix, fix] },
  );
}

/** Java prefers the branch of the same type. Other libraries take the first that can read it. */
function earlierBranch(pairing: Pairing): Misreading[] {
  const [written, read] = [resolve(pairing.writer), resolve(pairing.reader)];
  if (read.kind !== 'union' || isNamed(written)) return [];
  const firstIn = ({ branches } = read): string | undefined =>
    branches.find((branch) => matches(written, resolve(branch)))?.kind;
  const [first, chosen] = [firstIn(), branchFor(written, read)];
  const own = pairing.parent && resolve(pairing.parent.writer);
  if (first === chosen?.kind || (own?.kind === 'union' && firstIn(own) === first)) return [];
  const type = shorten(describeType(written));
  const fix = `List ${written.kind} before ${first} in the union.`;
  const problem = ({ reader }: Sides): string =>
    `some libraries read ${type} as ${first}, which comes first in the union of ${reader}`;
  return [
    misreading(pairing, 'VALUE_READ_DIFFERENTLY', problem, {
      detail: `${type}>${first}`,
      fixes: [fix, fix],
    }),
  ];
}
