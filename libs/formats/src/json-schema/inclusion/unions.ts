import {
  all,
  any,
  type Constraint,
  member,
  not,
  ofType,
  partOf,
  reachedFrom,
  required,
  when,
} from './constraint.js';

/** Telling each branch from all the others costs the square of their number, without a tag. */
const MAX_UNTAGGED_BRANCHES = 40;

const tags = new WeakMap<Constraint, string | undefined>();

/** The property that each branch requires with a value of its own, so that no object fits two. */
export function tagOf(union: Constraint): string | undefined {
  if (!tags.has(union)) {
    const branches = union.parts.map((branch) => ({
      constants: constantsOf(branch),
      names: new Set(keywordsOf(branch).map((c) => c.kind === 'required' && c.name)),
    }));
    const isTag = (name: string): boolean =>
      branches.every(({ constants, names }) => names.has(name) && constants.has(name)) &&
      new Set(branches.map(({ constants }) => constants.get(name)?.label)).size === branches.length;
    tags.set(union, [...(branches[0]?.constants.keys() ?? [])].find(isTag));
  }
  return tags.get(union);
}

/** Says a union again as "a value that can only be meant for this branch must fit it". */
export function byBranch(union: Constraint): Constraint | undefined {
  const tag = tagOf(union);
  if (tag === undefined && union.parts.length > MAX_UNTAGGED_BRANCHES) return undefined;
  const marks = union.parts.map(marksOf);
  const meant = marks.map((mark, index) =>
    tag === undefined
      ? all([mark, not(any(marks.toSpliced(index, 1)))])
      : all([mark, ofType('object'), required(tag)]),
  );
  const branches = meant.map((condition, index) => when(condition, partOf(union, index)));
  return all([...branches, any([...meant, union])]);
}

/** What tells a branch from others: its type, and the properties that have one allowed value. */
function marksOf(branch: Constraint): Constraint {
  const types = keywordsOf(branch).filter(({ kind }) => kind === 'type');
  return all([...types, ...[...constantsOf(branch)].map(([name, value]) => member(name, value))]);
}

function constantsOf(schema: Constraint): Map<string, Constraint> {
  const constants = new Map<string, Constraint>();
  for (const rule of keywordsOf(schema)) {
    if (rule.kind !== 'members' || rule.name === undefined) continue;
    const value = keywordsOf(partOf(rule, 1)).find((c) => c.kind === 'enum' && c.values.size === 1);
    if (value) constants.set(rule.name, value);
  }
  return constants;
}

function keywordsOf(schema: Constraint): Constraint[] {
  return reachedFrom(schema, ({ kind }) => kind === 'all');
}
