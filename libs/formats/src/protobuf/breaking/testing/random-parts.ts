const SCALARS =
  'int32 int64 uint32 uint64 sint32 sint64 fixed32 fixed64 sfixed32 sfixed64 bool string bytes float double'.split(
    ' ',
  );
export const NAMED = ['Alpha', 'Beta', 'Alpha.Inner', 'Color', 'Alpha.Color', 'Shade'];
export const TYPES = [...SCALARS, ...NAMED, ...NAMED, 'string', 'string', 'string', 'group'];
export const STATES = ['used', 'used', 'used', 'used', 'absent', 'number', 'name', 'both'];
export const FILE_OPTIONS = [
  '',
  'go_package = "a/b"',
  'go_package = "a/c"',
  'java_package = "a"',
  'optimize_for = SPEED',
  'optimize_for = CODE_SIZE',
  'php_class_prefix = "A"',
  'ruby_package = ""',
  'ruby_package = "A"',
];

export function isEnum(type: string): boolean {
  return type.endsWith('Color') || type === 'Shade';
}

export function defaultsOf(type: string): string[] {
  if (isEnum(type))
    return ['NONE', 'LAST'].map((end) => `${type.split('.').at(-1)?.toUpperCase()}_${end}`);
  if (type === 'string' || type === 'bytes') return ['""', '"1"', '"é\\n"'];
  if (type === 'bool') return ['false', 'true', 'true'];
  if (type === 'float' || type === 'double') return ['0', '1', '0.1', 'nan', '-inf', '1e30', '-0'];
  return ['0', '1', '9'];
}

export function lines(...parts: (string | false)[]): string {
  return parts.filter(Boolean).join('\n');
}

export function statements(...options: (string | false)[]): string {
  return lines(...options.map((option) => option && `option ${option};`));
}

export function brackets(...options: (string | false)[]): string {
  const present = options.filter(Boolean);
  return present.length > 0 ? ` [${present.join(', ')}]` : '';
}
