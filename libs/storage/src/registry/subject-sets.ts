import { qualify, type SubjectSet } from '#libs/registry';

export function escapeLike(text: string): string {
  return text.replace(/[\\%_]/g, '\\$&');
}

/**
 * Whether the row called `alias`, with the `name` and `context` of a subject, is in `set`.
 * `text` gives the parameter for a value.
 */
export function inSubjectSet(
  set: SubjectSet,
  alias: string,
  text: (value: string) => string,
): string {
  if (set === 'everything') return 'true';
  const like = (pieces: string[]): string => `LIKE ${text(pieces.map(escapeLike).join('%'))}`;
  const inner = (part: SubjectSet): string => inSubjectSet(part, alias, text);
  if (Array.isArray(set)) {
    const ranges = set.map(({ context, pattern }) => {
      const [head, ...rest] = pattern.split('*');
      const name = like([qualify(context, head ?? ''), ...rest]);
      return `(${alias}.context = ${text(context)} AND ${alias}.name ${name})`;
    });
    return `(${['false', ...ranges].join(' OR ')})`;
  }
  if ('not' in set) return `(NOT ${inner(set.not)})`;
  if ('all' in set) return `(${set.all.map(inner).join(' AND ')})`;
  if ('any' in set) return `(${set.any.map(inner).join(' OR ')})`;
  const nameInContext = `CASE ${alias}.context WHEN '.' THEN ${alias}.name
                         ELSE substr(${alias}.name, length(${alias}.context) + 3) END`;
  return `(${set.part === 'name' ? nameInContext : `${alias}.context`} ${like(set.pieces)})`;
}
