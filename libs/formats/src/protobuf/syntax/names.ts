/** Words that protoc would not read as the start of a type's name. */
export const RESERVED_WORD =
  /^(double|float|bool|string|bytes|(u?int|sint|s?fixed)(32|64)|group|map|optional|required|repeated|message|enum|oneof|option|reserved|extend|extensions|stream|export|local)(\.|$)/;

/** How protoc derives a JSON name, and the name of a map's entry. */
export function camelCase(name: string): string {
  return name.replace(/_+(.?)/g, (_, letter: string) => letter.toUpperCase());
}

/** @returns a full name with its leading dot, for a `scope` that is one too or is empty. */
export function qualify(scope: string, name: string | undefined): string {
  return name ? `${scope}.${name}` : scope;
}

export function parentOf(fullName: string): string {
  return fullName.slice(0, Math.max(0, fullName.lastIndexOf('.')));
}
