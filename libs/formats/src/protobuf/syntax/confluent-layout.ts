import { indent, type PrintBody, printStatement } from './print.js';
import { only, type Option, type Statement } from './tree.js';

/** Confluent has these apart from a field's other options, and prints them last. */
const PSEUDO_OPTIONS = ['default', 'json_name'];
const IMPORT_ORDER = [undefined, 'public', 'weak', 'option'];

/** The text that Confluent Schema Registry stores: statements by kind, each kind in its order. */
export function printAsConfluent(file: Statement[]): string {
  const imports = only(file, 'import');
  const sections = [
    IMPORT_ORDER.flatMap((modifier) => imports.filter((each) => each.modifier === modifier)),
    only(file, 'option'),
    only(file, 'message', 'enum'),
    only(file, 'extend'),
    only(file, 'service'),
  ];
  const header = only(file, 'syntax', 'edition', 'package');
  return header.map((each) => `${print(each)}\n`).join('') + printSections(sections, print);
}

export function withPseudoOptionsLast(file: Statement[]): Statement[] {
  const rank = ({ name }: Option): number => PSEUDO_OPTIONS.indexOf(name);
  return mapStatements(file, (statement) =>
    statement.kind === 'field' && statement.options.length > 1
      ? [{ ...statement, options: statement.options.toSorted((a, b) => rank(a) - rank(b)) }]
      : [statement],
  );
}

/** Drops extensions and custom options, but not Confluent's own. */
export function withoutExtensions(file: Statement[]): Statement[] {
  const isKept = ({ name }: Option): boolean => !/^\((?!confluent\.)/.test(name);
  return mapStatements(file, (statement) => {
    if (statement.kind === 'extend' || statement.kind === 'extensions') return [];
    if (statement.kind === 'option') return isKept(statement) ? [statement] : [];
    if (!('options' in statement)) return [statement];
    return [{ ...statement, options: statement.options.filter(isKept) }];
  });
}

function mapStatements(body: Statement[], change: (each: Statement) => Statement[]): Statement[] {
  return body
    .flatMap(change)
    .map((each) =>
      'body' in each && each.body ? { ...each, body: mapStatements(each.body, change) } : each,
    );
}

const printBody: PrintBody = (body, parent) =>
  printSections(sectionsOf(body, parent), (statement) => indent(print(statement)));

function print(statement: Statement): string {
  return printStatement(statement, printBody);
}

function printSections(sections: Statement[][], printOne: (each: Statement) => string): string {
  return sections
    .filter((section) => section.length > 0)
    .map((section) => `\n${section.map(printOne).join('\n')}\n`)
    .join('');
}

function sectionsOf(body: Statement[], parent: Statement): Statement[][] {
  if (parent.kind === 'enum') return [only(body, 'reserved', 'option', 'value')];
  const fields = only(body, 'field');
  return [
    only(body, 'reserved'),
    only(body, 'option'),
    fields.filter((field) => !field.body),
    only(body, 'oneof'),
    fields.filter((field) => field.body),
    only(body, 'extensions'),
    only(body, 'extend'),
    only(body, 'message', 'enum'),
    only(body, 'rpc'),
  ];
}
