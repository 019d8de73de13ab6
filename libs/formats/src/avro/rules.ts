import { quote, shorten } from '../json/errors.js';
import type { Demand, Fault, Judge } from '../json/judge.js';
import {
  type AvroType,
  type ConcreteType,
  describeType,
  type EnumType,
  type Field,
  type FixedType,
  isNamed,
  type NamedType,
  type RecordType,
  resolve,
  type Union,
} from './model.js';

export interface AvroFault extends Fault {
  /** The two types that do not fit, as they are written or as they are defined. */
  types?: [writer: AvroType, reader: AvroType];
  /** A value of the writer's type that shows it, where not every value does. */
  value?: unknown;
}

type Demands = Iterable<Demand<AvroType, AvroFault>>;
type AvroJudge = Judge<AvroType, AvroFault>;

/** The other types that can read each type. */
const PROMOTIONS: Partial<Record<ConcreteType['kind'], string[]>> = {
  int: ['long', 'float', 'double'],
  long: ['float', 'double'],
  float: ['double'],
  string: ['bytes'],
  bytes: ['string'],
};

/** Apache Avro's reader and writer check, under its own names for the faults. */
export function* avroRules(writer: AvroType, reader: AvroType, judge: AvroJudge): Demands {
  const [written, read] = [resolve(writer), resolve(reader)];
  if (written.kind === 'union') {
    for (const branch of written.branches) yield [branch, reader];
  } else if (read.kind === 'union') {
    yield* unionDemands(writer, read, judge);
  } else if (!kindsMatch(written, read)) {
    yield typeMismatch(writer, reader);
  } else if ('element' in written && 'element' in read) {
    yield [written.element, read.element];
  } else if (isNamed(written) && isNamed(read)) {
    const isUse = written !== writer || read !== reader;
    if (!namesMatch(written, read)) yield nameMismatch(writer, reader);
    else if (isUse) yield [written, read];
    else yield* contentDemands(written, read, judge);
  }
}

export function kindsMatch(writer: ConcreteType, reader: ConcreteType): boolean {
  return writer.kind === reader.kind || (PROMOTIONS[writer.kind]?.includes(reader.kind) ?? false);
}

export function namesMatch(writer: NamedType, reader: NamedType): boolean {
  return (
    writer.name === reader.name ||
    reader.aliases.some((alias) => alias.fullName === writer.fullName)
  );
}

function* unionDemands(writer: AvroType, reader: Union, judge: AvroJudge): Demands {
  const written = resolve(writer);
  judge.spend(reader.branches.length / 10);
  const candidates = reader.branches.filter((branch) => {
    const read = resolve(branch);
    if (!isNamed(written) || !isNamed(read)) return kindsMatch(written, read);
    judge.spend(read.aliases.length / 10);
    return written.kind === read.kind && namesMatch(written, read);
  });
  if (candidates.some((branch) => judge.reads(writer, branch))) return;
  const type = shorten(describeType(writer));
  yield {
    ...between(writer, reader),
    // With a branch of the right type, only some values fail, and the faults inside it show which.
    ...(candidates.length > 0 && { types: undefined }),
    rule: 'MISSING_UNION_BRANCH',
    detail: type,
    problem: (sides) =>
      `no branch of the union in ${sides.reader} reads the ${type} of ${sides.writer}`,
    fixes: [
      `Keep a branch that reads ${type}.`,
      `Leave ${type} as it was, or put it in a new field.`,
    ],
  };
  // Says what is wrong inside the branch that was meant to match.
  if (candidates[0]) yield [writer, candidates[0]];
}

function* contentDemands(writer: NamedType, reader: NamedType, judge: AvroJudge): Demands {
  if (writer.kind === 'record' && reader.kind === 'record') {
    for (const field of reader.fields.values()) {
      judge.spend(1 + field.aliases.length);
      yield* fieldDemands(writer, reader, field);
    }
  } else if (writer.kind === 'enum' && reader.kind === 'enum' && reader.default === undefined) {
    judge.spend(writer.symbols.size);
    const missing = [...writer.symbols.keys()].filter((symbol) => !reader.symbols.has(symbol));
    if (missing.length > 0) yield missingSymbols(writer, reader, missing);
  } else if (writer.kind === 'fixed' && reader.kind === 'fixed' && writer.size !== reader.size) {
    yield sizeMismatch(writer, reader);
  }
}

/** The writer's fields that a field of the reader takes its value from, by name or by alias. */
export function writtenFieldsOf(writer: RecordType, { name, aliases }: Field): Field[] {
  return [...new Set([name, ...aliases])].flatMap((known) => writer.fields.get(known) ?? []);
}

function* fieldDemands(writer: RecordType, reader: RecordType, field: Field): Demands {
  const [match, other] = writtenFieldsOf(writer, field);
  const name = quote(field.name);
  const at = {
    ...between(writer, reader),
    reader: field.source,
    subject: `${reader.fullName}.${field.name}`,
  };
  if (match && other) {
    yield {
      ...at,
      rule: 'AMBIGUOUS_FIELD_ALIAS',
      problem: (sides) =>
        `the field ${name} of ${sides.reader} matches both ${quote(match.name)} and ${quote(other.name)} in ${sides.writer}`,
      fixes: ['Remove the alias.', 'Keep only one of the two fields.'],
    };
  } else if (match) {
    yield [match.type, field.type];
  } else if (!field.default) {
    yield {
      ...at,
      rule: 'READER_FIELD_MISSING_DEFAULT_VALUE',
      problem: (sides) =>
        `the field ${name} has no default in ${sides.reader} and is missing from ${sides.writer}`,
      fixes: [
        `Give ${name} a default. If it was renamed, list its old name in "aliases".`,
        `Keep ${name}. To remove it, first publish a version that gives it a default.`,
      ],
    };
  }
}

export function between(
  writer: AvroType,
  reader: AvroType,
): Pick<AvroFault, 'writer' | 'reader' | 'subject' | 'types'> {
  return {
    writer: writer.source,
    reader: reader.source,
    subject: reader.owner,
    types: [writer, reader],
  };
}

function typeMismatch(writer: AvroType, reader: AvroType): AvroFault {
  const [written, read] = [shorten(describeType(writer)), shorten(describeType(reader))];
  const holder = reader.owner ? `${shorten(reader.owner)} is ` : 'the type is ';
  return {
    ...between(writer, reader),
    rule: 'TYPE_MISMATCH',
    detail: `${written}>${read}`,
    problem: (sides) =>
      `${holder}${read} in ${sides.reader}, which cannot read the ${written} of ${sides.writer}`,
    fixes: [
      `Keep ${written}, make it a union that includes ${written}, or add a new field.`,
      `Keep ${read}, and put ${written} in a new field.`,
    ],
  };
}

function nameMismatch(writer: AvroType, reader: AvroType): AvroFault {
  const [written, read] = [quote(describeType(writer)), quote(describeType(reader))];
  return {
    ...between(writer, reader),
    rule: 'NAME_MISMATCH',
    detail: `${describeType(writer)}>${describeType(reader)}`,
    problem: (sides) =>
      `the type is named ${read} in ${sides.reader} and ${written} in ${sides.writer}`,
    fixes: [`Keep the name, or list ${written} in "aliases".`, `Keep the name ${read}.`],
  };
}

function missingSymbols(writer: EnumType, reader: EnumType, missing: string[]): AvroFault {
  const symbols = shorten(missing.join(', '));
  return {
    ...between(writer, reader),
    rule: 'MISSING_ENUM_SYMBOLS',
    subject: reader.fullName,
    detail: missing.toSorted().join(),
    value: missing[0],
    problem: (sides) =>
      `the enum ${quote(reader.name)} of ${sides.reader} lacks ${symbols}, which ${sides.writer} can write`,
    fixes: [
      `Keep ${symbols}, or give the enum a "default".`,
      'Publish a version that gives the enum a "default" before you add symbols.',
    ],
  };
}

function sizeMismatch(writer: FixedType, reader: FixedType): AvroFault {
  const fix = 'Keep the size, and use a new field for values of another size.';
  return {
    ...between(writer, reader),
    rule: 'FIXED_SIZE_MISMATCH',
    subject: reader.fullName,
    detail: `${writer.size}>${reader.size}`,
    problem: (sides) =>
      `${quote(reader.name)} has ${reader.size} bytes in ${sides.reader} and ${writer.size} in ${sides.writer}`,
    fixes: [fix, fix],
  };
}
