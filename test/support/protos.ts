export interface ProtoOptions {
  package?: string;
  message?: string;
  imports?: string[];
}

/** A proto3 file with one message, each of `fields` on a line of its own from line 4. */
export function proto(fields: string[], options: ProtoOptions = {}): string {
  const imports = (options.imports ?? []).map((name) => ` import "${name}";`).join('');
  return [
    'syntax = "proto3";',
    `package ${options.package ?? 'users'};${imports}`,
    `message ${options.message ?? 'GetUser'} {`,
    ...fields.map((field) => `  ${field};`),
    '}',
    '',
  ].join('\n');
}
