import type { Observation, Schema } from '../../types.js';
import { byPlace, modelOf, placeOf } from '../model/index.js';
import { JAVA_RULES } from './java.js';
import { NAMING_RULES } from './naming.js';
import type { LintRule } from './rule.js';
import { unusedImports } from './unused-imports.js';
import { zeroValue } from './zero-value.js';

/** For each rule, so that a flood of one never hides another that a policy makes blocking. */
export const MAX_REMARKS_PER_RULE = 25;

const RULES: readonly LintRule[] = [...NAMING_RULES, zeroValue, unusedImports, ...JAVA_RULES];

export const LINT_RULES: readonly Pick<LintRule, 'id' | 'purpose'>[] = RULES.map(
  ({ id, purpose }) => ({ id, purpose }),
);

export function lint(schema: Schema): Observation[] {
  const file = modelOf(schema);
  const observations = RULES.flatMap(({ id, check }) => {
    const remarks = check(file, schema.text);
    const listed = remarks
      .map(({ at, ...remark }): Observation => ({
        rule: id,
        breaks: [],
        ...remark,
        ...placeOf(at),
      }))
      .sort(byPlace)
      .slice(0, MAX_REMARKS_PER_RULE);
    const [last, unlisted] = [listed.at(-1), remarks.length - listed.length];
    if (last && unlisted > 0) last.message += ` The file has ${unlisted} more like it.`;
    return listed;
  });
  return observations.sort(byPlace);
}
