/** The subjects of one context that match a pattern, in which `*` stands for any characters. */
export interface SubjectRange {
  context: string;
  pattern: string;
}

/** The subjects whose context, or whose name within it, is `pieces` with anything between them. */
export interface PartMatch {
  part: 'name' | 'context';
  pieces: string[];
}

/** A set of subjects, as plain data that storage can turn into a query. No ranges is no subject. */
export type SubjectSet =
  | 'everything'
  | SubjectRange[]
  | PartMatch
  | { all: SubjectSet[] }
  | { any: SubjectSet[] }
  | { not: SubjectSet };

export function isNothing(set: SubjectSet): boolean {
  return Array.isArray(set) && set.length === 0;
}

export function intersection(...sets: SubjectSet[]): SubjectSet {
  if (sets.some(isNothing)) return [];
  const all = sets.filter((set) => set !== 'everything');
  return all.length > 1 ? { all } : (all[0] ?? 'everything');
}

export function union(...sets: SubjectSet[]): SubjectSet {
  if (sets.includes('everything')) return 'everything';
  const any = sets.filter((set) => !isNothing(set));
  return any.length > 1 ? { any } : (any[0] ?? []);
}

export function complement(set: SubjectSet): SubjectSet {
  if (set === 'everything') return [];
  return isNothing(set) ? 'everything' : { not: set };
}

/** How much of a context lies in a set. `some` is the answer wherever it depends on the name. */
export function shareOf(set: SubjectSet, context: string): 'all' | 'some' | 'none' {
  if (set === 'everything') return 'all';
  if (Array.isArray(set)) {
    const own = set.filter((range) => range.context === context);
    if (own.length === 0) return 'none';
    return own.some(({ pattern }) => matchesPattern(pattern, '')) ? 'all' : 'some';
  }
  if ('part' in set) {
    if (set.part === 'name') return 'some';
    return matchesPieces(set.pieces, context) ? 'all' : 'none';
  }
  if ('not' in set)
    return ({ all: 'none', some: 'some', none: 'all' } as const)[shareOf(set.not, context)];
  const shares = ('all' in set ? set.all : set.any).map((part) => shareOf(part, context));
  const decisive = 'all' in set ? 'none' : 'all';
  if (shares.includes(decisive)) return decisive;
  return shares.includes('some') ? 'some' : (shares[0] ?? 'none');
}

export function matchesPattern(pattern: string, name: string): boolean {
  return matchesPieces(pattern.split('*'), name);
}

/** Matches without a regular expression, so that no pattern can take long. */
export function matchesPieces([head = '', ...parts]: readonly string[], name: string): boolean {
  const tail = parts.pop();
  if (tail === undefined) return name === head;
  if (!name.startsWith(head)) return false;
  let position = head.length;
  for (const part of parts) {
    const found = name.indexOf(part, position);
    if (found === -1) return false;
    position = found + part.length;
  }
  return name.length - tail.length >= position && name.endsWith(tail);
}
