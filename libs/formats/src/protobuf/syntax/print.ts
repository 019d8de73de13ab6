import type { Option, Statement, Value } from './tree.js';

/** Prints the statements between two braces, from the line break after the first brace on. */
export type PrintBody = (body: Statement[], parent: Statement) => string;

export function printStatement(statement: Statement, printBody: PrintBody): string {
  const braces = (body: Statement[]): string => ` {${printBody(body, statement)}}`;
  switch (statement.kind) {
    case 'syntax':
    case 'edition':
      return `${statement.kind} = ${statement.value};`;
    case 'package':
      return `package ${statement.value};`;
    case 'import':
      return `import ${prefix(statement.modifier)}${statement.value};`;
    case 'option':
      return `option ${printOption(statement)};`;
    case 'reserved':
    case 'extensions':
      return `${statement.kind} ${statement.items.join(', ')}${printOptions(statement.options)};`;
    case 'value':
      return `${statement.name} = ${statement.number}${printOptions(statement.options)};`;
    case 'field': {
      const { label, type, name, number, options, body } = statement;
      const head = `${prefix(label)}${type} ${name} = ${number}${printOptions(options)}`;
      return head + (body ? braces(body) : ';');
    }
    case 'rpc': {
      const { name, request, response, body } = statement;
      return `rpc ${name} (${request}) returns (${response})${body.length > 0 ? braces(body) : ''};`;
    }
    default:
      return `${prefix(statement.visibility)}${statement.kind} ${statement.name}${braces(statement.body)}`;
  }
}

export function indent(text: string): string {
  return `  ${text.replaceAll('\n', '\n  ')}`;
}

/** Keeps the order of the statements, with a blank line around blocks and between kinds. */
export function printReadably(file: Statement[]): string {
  return `${printSpaced(file).replace(/^ +$/gm, '')}\n`;
}

function printSpaced(statements: Statement[]): string {
  const printBody: PrintBody = (body) =>
    body.length > 0 ? `\n${indent(printSpaced(body))}\n` : '';
  const isBlock = ({ kind }: Statement): boolean => /message|enum|oneof|service|extend/.test(kind);
  return statements
    .map((statement, index) => {
      const previous = statements[index - 1];
      const text = printStatement(statement, printBody);
      return previous && (previous.kind !== statement.kind || isBlock(statement))
        ? `\n${text}`
        : text;
    })
    .join('\n');
}

function prefix(word: string | undefined): string {
  return word ? `${word} ` : '';
}

function printOptions(options: Option[]): string {
  if (options.length === 0) return '';
  const printed = options.map(printOption);
  return options.length === 1 ? ` [${printed.join()}]` : ` [${printItems(printed)}]`;
}

function printOption({ name, value }: Option): string {
  return `${name} = ${printValue(value)}`;
}

function printValue(value: Value): string {
  if (typeof value === 'string') return value;
  if (Array.isArray(value)) return `[${printItems(value.map(printValue))}]`;
  return `{${printItems(Array.from(value, ([key, item]) => `${key}: ${printValue(item)}`))}}`;
}

function printItems(items: string[]): string {
  return items.length > 0 ? `\n${indent(items.join(',\n'))}\n` : '\n';
}
