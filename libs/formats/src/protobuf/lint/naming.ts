import { fieldsOf, fileAnchor, methodsOf, type Anchor, type FileModel } from '../model/index.js';
import type { LintRule } from './rule.js';

interface Style {
  name: string;
  pattern: RegExp;
  convert: (name: string) => string;
}

function wordsOf(name: string): string[] {
  return name.split(/_+|(?<=[a-z\d])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])/).filter(Boolean);
}

export function upperSnakeCase(name: string): string {
  return wordsOf(name).join('_').toUpperCase();
}

function lowerSnakeCase(name: string): string {
  return wordsOf(name).join('_').toLowerCase();
}

const PASCAL: Style = {
  name: 'PascalCase',
  pattern: /^[A-Z][A-Za-z\d]*$/,
  convert: (name) =>
    wordsOf(name)
      .map((word) => word.charAt(0).toUpperCase() + word.slice(1).toLowerCase())
      .join(''),
};
const LOWER_SNAKE: Style = {
  name: 'lower_snake_case',
  pattern: /^(?!.*__)[a-z][a-z\d_]*(?<!_)$/,
  convert: lowerSnakeCase,
};
const UPPER_SNAKE: Style = {
  name: 'UPPER_SNAKE_CASE',
  pattern: /^(?!.*__)[A-Z][A-Z\d_]*(?<!_)$/,
  convert: upperSnakeCase,
};

/** Renaming what is published is a breaking change, so no fix asks for it. */
function renameFix(name: string): string {
  return `Name it ${name}, unless it is already published.`;
}

function namingRule(
  id: string,
  noun: string,
  style: Style,
  select: (file: FileModel) => Iterable<Anchor & { name: string }>,
): LintRule {
  return {
    id,
    purpose: `${noun} names are ${style.name}, which every code generator converts well.`,
    check: (file) =>
      [...select(file)]
        .filter(({ name }) => !style.pattern.test(name))
        .map((at) => ({
          at,
          message: `${noun} name "${at.name}" is not ${style.name}.`,
          fix: renameFix(style.convert(at.name) || `in ${style.name}`),
        })),
  };
}

const packageDefined: LintRule = {
  id: 'PACKAGE_DEFINED',
  purpose: "A file has a package, so that its names cannot clash with another team's.",
  check: (file) => {
    if (file.package) return [];
    const fix = 'Add a line such as `package orders.v1;` before the first version is published.';
    return [{ at: fileAnchor(file), message: 'The file has no package.', fix }];
  },
};

const packageCase: LintRule = {
  id: 'PACKAGE_LOWER_SNAKE_CASE',
  purpose: 'Each part of a package is lower_snake_case, as folders and modules are.',
  check: (file) => {
    const parts = file.package.split('.');
    if (!file.package || parts.every((part) => LOWER_SNAKE.pattern.test(part))) return [];
    const message = `Package name "${file.package}" is not lower_snake_case.`;
    return [{ at: fileAnchor(file), message, fix: renameFix(parts.map(lowerSnakeCase).join('.')) }];
  },
};

export const NAMING_RULES = [
  packageDefined,
  packageCase,
  namingRule('MESSAGE_PASCAL_CASE', 'Message', PASCAL, ({ messages }) =>
    [...messages.values()].filter(({ isMapEntry }) => !isMapEntry),
  ),
  namingRule('FIELD_LOWER_SNAKE_CASE', 'Field', LOWER_SNAKE, fieldsOf),
  namingRule('ENUM_PASCAL_CASE', 'Enum', PASCAL, ({ enums }) => enums.values()),
  namingRule('ENUM_VALUE_UPPER_SNAKE_CASE', 'Enum value', UPPER_SNAKE, ({ enums }) =>
    [...enums.values()].flatMap(({ values }) => [...values.values()].flatMap(({ names }) => names)),
  ),
  namingRule('SERVICE_PASCAL_CASE', 'Service', PASCAL, ({ services }) => services.values()),
  namingRule('RPC_PASCAL_CASE', 'RPC', PASCAL, methodsOf),
];
