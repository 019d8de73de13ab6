import {
  all,
  any,
  ANYTHING,
  type Constraint,
  deferred,
  items,
  members,
  not,
  NOTHING,
  opaque,
  partOf,
  reachedFrom,
} from './constraint.js';
import type { SchemaObject } from './keywords.js';

/** The rule for what a set of keywords leaves unevaluated. */
type RestRule = (evaluating: Constraint[], rest: Constraint) => Constraint;

/** `unevaluatedProperties` and `unevaluatedItems`, given the other parts of their schema. */
export function unevaluated({ get, schema }: SchemaObject, others: Constraint[]): Constraint[] {
  const rules = { unevaluatedProperties: restOfMembers, unevaluatedItems: restOfItems };
  return Object.entries(rules).flatMap(([keyword, rule]) => {
    const source = get(keyword);
    return source ? [deferred(() => bounded(rule, all(others), schema(source)), source)] : [];
  });
}

/**
 * What a branch evaluates counts only if the branch passes. So the rule is known to hold for what
 * no branch evaluates, and to be met if it holds for all that only branches evaluate.
 */
function bounded(rule: RestRule, others: Constraint, rest: Constraint): Constraint[] {
  const always = reachedFrom(others, ({ kind }) => kind === 'all');
  const maybe = reachedFrom(others, (part) => !('of' in part));
  const [strictest, loosest] = [rule(always, rest), rule(maybe, rest)];
  const isDoubtful = ({ kind }: Constraint): boolean => kind === 'opaque' || kind === 'contains';
  const doubt = any([strictest, opaque('unevaluated', others, rest)]);
  if (maybe.some(isDoubtful)) return [doubt];
  const certain = new Set(always);
  const mayDiffer = maybe.some((part) => part.kind === strictest.kind && !certain.has(part));
  return mayDiffer ? [loosest, doubt] : [strictest];
}

function restOfMembers(evaluating: Constraint[], rest: Constraint): Constraint {
  const names = evaluating
    // `propertyNames` is a rule that no value meets, and evaluates nothing.
    .filter((rule) => rule.kind === 'members' && partOf(rule, 1) !== NOTHING)
    .map((rule) => partOf(rule, 0));
  return members(not(any(names)), rest);
}

function restOfItems(evaluating: Constraint[], rest: Constraint): Constraint {
  const from = evaluating.reduce((end, c) => (c.kind === 'items' ? Math.max(end, c.to) : end), 0);
  return from === Infinity ? items(0, from, ANYTHING) : items(from, Infinity, rest);
}
