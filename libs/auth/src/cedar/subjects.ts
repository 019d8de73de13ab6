import type { Expr, PatternElem, PolicyJson } from '@cedar-policy/cedar-wasm/nodejs';
import {
  complement,
  intersection,
  qualify,
  splitSubject,
  type SubjectSet,
  union,
} from '#libs/registry';

export type Truth = boolean | 'error';

/** Where a condition holds, and where it fails to evaluate. `holds` means nothing in the latter. */
export interface Subjects {
  holds: SubjectSet;
  fails: SubjectSet;
}

/** An expression in Cedar's JSON form: an operator, and its operands by name. */
type Node = Record<string, unknown>;
interface Operands {
  left: Node;
  right: Node;
  arg: Node;
  attr: string;
  pattern: PatternElem[];
}

const RESOURCE = '{"Var":"resource"}';
const ANY = { op: 'All' } as const;

/**
 * The subjects that a policy applies to, for one caller and action, so that a list can be one query.
 * Only tests of the resource are translated. Cedar evaluates the rest, through `evaluate`.
 */
export function subjectsOf(
  policy: PolicyJson,
  principal: Record<string, string>,
  evaluate: (policy: PolicyJson) => Truth,
): Subjects {
  const inScope = evaluate({ ...policy, resource: ANY, conditions: [] });
  if (inScope !== true) return constant(inScope);
  const evaluateBody = (body: Node): Truth =>
    evaluate({ ...policy, resource: ANY, conditions: [{ kind: 'when', body: body as Expr }] });

  const translate = (node: Node): Subjects => {
    const text = JSON.stringify(node);
    if (!text.includes(RESOURCE)) return constant(evaluateBody(node));
    const [operator, { left, right, arg }] = partsOf(node);
    if (operator === '!') return negated(translate(arg));
    if (operator === '&&') return both(translate(left), translate(right));
    if (operator === '||')
      return negated(both(negated(translate(left)), negated(translate(right))));
    const found = firstTestIn(node, principal);
    // Such as a subject's name held against its own context. Lists leave out what they cannot judge.
    if (found === undefined) return constant('error');
    const [test, subjects] = found;
    if (test === node) return { holds: subjects, fails: [] };
    const given = (truth: boolean): Subjects =>
      translate(JSON.parse(text.replaceAll(JSON.stringify(test), `{"Value":${truth}}`)) as Node);
    const [inside, outside] = [given(true), given(false)];
    const chosen = (key: keyof Subjects): SubjectSet =>
      union(intersection(subjects, inside[key]), intersection(complement(subjects), outside[key]));
    return { holds: chosen('holds'), fails: chosen('fails') };
  };

  return policy.conditions
    .map(({ kind, body }) => (kind === 'when' ? translate(body) : negated(translate(body))))
    .reduce(both, { holds: inResourceScope(policy.resource), fails: [] });
}

function constant(truth: Truth): Subjects {
  return {
    holds: truth === true ? 'everything' : [],
    fails: truth === 'error' ? 'everything' : [],
  };
}

function negated({ holds, fails }: Subjects): Subjects {
  return { holds: complement(holds), fails };
}

/** The second is evaluated only where the first holds. */
function both(first: Subjects, second: Subjects): Subjects {
  return {
    holds: intersection(first.holds, second.holds),
    fails: union(first.fails, intersection(first.holds, second.fails)),
  };
}

function partsOf(node: Node): [operator: string, operands: Operands] {
  const [[operator, operands] = ['', {}]] = Object.entries(node);
  return [operator, Object(operands) as Operands];
}

function inResourceScope(scope: PolicyJson['resource']): SubjectSet {
  if (scope.op === 'All') return 'everything';
  const named = scope.op === 'is' ? scope.in : scope;
  const isSubject = scope.op !== 'is' || scope.entity_type === 'Contracts::Subject';
  if (!isSubject) return [];
  return named && 'entity' in named ? theSubject(named.entity) : 'everything';
}

function theSubject(entity: unknown): SubjectSet {
  type Uid = { type: string; id: string; __entity?: Uid };
  const { type, id } = (entity as Uid).__entity ?? (entity as Uid);
  const { context, name } = splitSubject(id);
  if (type !== 'Contracts::Subject' || qualify(context, name) !== id) return [];
  return intersection({ part: 'context', pieces: [context] }, { part: 'name', pieces: [name] });
}

/** The outermost test of the resource in an expression, with the subjects that pass it. */
function firstTestIn(
  node: unknown,
  principal: Record<string, string>,
): [Node, SubjectSet] | undefined {
  if (typeof node !== 'object' || node === null) return undefined;
  const subjects = testOf(node as Node, principal);
  if (subjects !== undefined) return [node as Node, subjects];
  for (const inner of Object.values(node)) {
    const found = firstTestIn(inner, principal);
    if (found !== undefined) return found;
  }
  return undefined;
}

function testOf(node: Node, principal: Record<string, string>): SubjectSet | undefined {
  const [operator, { left, right, attr, pattern }] = partsOf(node);
  const equal = (a: Node, b: Node): SubjectSet | undefined =>
    equalTo(a, b, principal) ?? equalTo(b, a, principal);
  const oneOf = (value: Node, set: Node): SubjectSet | undefined => {
    const each = ((set.Set ?? [set]) as Node[]).map((item) => equal(value, item));
    return each.every((subjects) => subjects !== undefined) ? union(...each) : undefined;
  };
  if (typeof left !== 'object') return undefined;
  switch (operator) {
    case '==':
      return equal(left, right);
    case '!=': {
      const subjects = equal(left, right);
      return subjects && complement(subjects);
    }
    // A subject is in nothing but itself.
    case 'in':
      return left.Var === 'resource' ? oneOf(left, right) : undefined;
    case 'contains':
      return left.Set ? oneOf(right, left) : undefined;
    case 'has':
      if (left.Var !== 'resource') return undefined;
      return attr === 'name' || attr === 'context' ? 'everything' : [];
    case 'is':
      if (left.Var !== 'resource' || 'in' in (node.is as Node)) return undefined;
      return (node.is as Node).entity_type === 'Contracts::Subject' ? 'everything' : [];
    case 'like': {
      const part = attributeOf(left, 'resource') as 'name' | 'context' | undefined;
      return part && { part, pieces: piecesOf(pattern) };
    }
    default:
      return undefined;
  }
}

function equalTo(
  tested: Node,
  other: Node,
  principal: Record<string, string>,
): SubjectSet | undefined {
  if (tested.Var === 'resource')
    return other.Value === undefined ? undefined : theSubject(other.Value);
  const part = attributeOf(tested, 'resource') as 'name' | 'context' | undefined;
  const value = other.Value ?? principal[attributeOf(other, 'principal') ?? ''];
  return part && typeof value === 'string' ? { part, pieces: [value] } : undefined;
}

function attributeOf(node: Node, variable: 'principal' | 'resource'): string | undefined {
  const [operator, { left, attr }] = partsOf(node);
  return operator === '.' && left.Var === variable ? attr : undefined;
}

function piecesOf(pattern: PatternElem[]): string[] {
  const pieces = [''];
  for (const element of pattern) {
    pieces.push(element === 'Wildcard' ? '' : `${pieces.pop()}${element.Literal}`);
  }
  return pieces;
}
