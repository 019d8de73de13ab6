import { type Grant, parseSubject, Refusal, ROLES, splitSubject } from '#libs/registry';
import { type Environment, SettingError } from './environment.js';

/** The grants of each group, claim value or certificate name. `*` is everyone who signs in. */
export type RoleMap = ReadonlyMap<string, readonly Grant[]>;

/** The one spelling of a grant. Its pattern may name the context, as in `:.payments:orders-*`. */
export function normalizeGrant({ role, context, subjects }: Grant): Grant {
  const dotted = context?.replace(/^:(.*):$/, '$1').replace(/^\.?/, '.');
  if (subjects?.startsWith(':.')) {
    const own = splitSubject(subjects);
    if (own.name === subjects || (dotted ?? own.context) !== own.context) {
      throw malformed('Name its context once: as "context", or in the pattern as ":.context:*".');
    }
    return normalizeGrant({ role, context: own.context, subjects: own.name || undefined });
  }
  if (dotted?.includes(':')) throw malformed('Write its context as ".payments".');
  if (dotted?.includes('*')) throw malformed('A context is no pattern: give one grant for each.');
  parseSubject(subjects ?? '*', dotted);
  return { role, ...(dotted && { context: dotted }), ...(subjects && { subjects }) };
}

function malformed(advice: string): Refusal {
  return new Refusal('invalid-request', `A grant is malformed. ${advice}`);
}

/** A JSON object whose values are `role` or `role@pattern`, alone or in arrays. */
export function readRoleMap(environment: Environment, name: string, example: string): RoleMap {
  try {
    const map: unknown = JSON.parse(environment.text(name) ?? '');
    if (typeof map !== 'object' || map === null || Array.isArray(map)) throw new TypeError();
    return new Map(Object.entries(map).map(([key, value]) => [key, [value].flat().map(parse)]));
  } catch {
    throw new SettingError(
      name,
      `must be a JSON object such as {"${example}": ["reader", "writer@payments.*"]}. The roles are ${ROLES.join(', ')}.`,
    );
  }
}

function parse(text: unknown): Grant {
  const [, word, subjects] = (typeof text === 'string' && /^(\w+)(?:@(.+))?$/.exec(text)) || [];
  const role = ROLES.find((candidate) => candidate === word);
  if (role === undefined) throw new TypeError();
  return normalizeGrant({ role, subjects });
}
