// The parts of a descriptor that print without looking up a name.
import type {
  DescriptorProto,
  EnumDescriptorProto,
  FileDescriptorProto,
  NumberRange,
  SymbolVisibility,
} from '../descriptor.js';
import { quote } from '../syntax/strings.js';
import type { Statement } from '../syntax/tree.js';
import type { Spelling } from './spelling.js';

const VISIBILITY: Partial<Record<SymbolVisibility, string>> = {
  VISIBILITY_EXPORT: 'export',
  VISIBILITY_LOCAL: 'local',
};

export function headerOf(file: FileDescriptorProto, spelling: Spelling): Statement[] {
  const { syntax, edition = '', package: name } = file;
  const header: Statement[] = name ? [{ kind: 'package', value: name }] : [];
  if (syntax === 'editions') {
    return [{ kind: 'edition', value: quote(edition.replace('EDITION_', '')) }, ...header];
  }
  const value = quote(syntax || 'proto2');
  return spelling.isNormalized && !syntax ? header : [{ kind: 'syntax', value }, ...header];
}

export function importsOf(file: FileDescriptorProto, spelling: Spelling): Statement[] {
  const { dependency, publicDependency, weakDependency, optionDependency } = file;
  const modifierOf = (index: number): string | undefined => {
    if (index >= dependency.length) return 'option';
    if (publicDependency.includes(index)) return 'public';
    return weakDependency.includes(index) ? 'weak' : undefined;
  };
  const imports = [...dependency, ...optionDependency].map(
    (name, index) => ({ kind: 'import', modifier: modifierOf(index), value: quote(name) }) as const,
  );
  return spelling.sorted(imports, ({ value }) => value);
}

export function reservedOf(
  { reservedRange, reservedName }: DescriptorProto | EnumDescriptorProto,
  text: (range: NumberRange) => string,
  file: FileDescriptorProto,
  spelling: Spelling,
): Statement[] {
  const numbers = spelling.sorted(reservedRange, ({ start }) => start).map(text);
  const names = spelling
    .sorted(reservedName, (name) => name)
    .map((name) => (file.syntax === 'editions' ? name : quote(name)));
  const lists = spelling.isNormalized
    ? [...numbers, ...names].map((item) => [item])
    : [numbers, names].filter((items) => items.length > 0);
  return lists.map((items) => ({ kind: 'reserved', items, options: [] }));
}

export function visibilityOf({
  visibility,
}: {
  visibility?: SymbolVisibility;
}): string | undefined {
  return visibility && VISIBILITY[visibility];
}

export function rangeText(first: number, last: number, max: number): string {
  return first === last ? String(first) : `${first} to ${last === max ? 'max' : last}`;
}
