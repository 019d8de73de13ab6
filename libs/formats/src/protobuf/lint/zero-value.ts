import { upperSnakeCase } from './naming.js';
import type { LintRule } from './rule.js';

const UNSPECIFIED = /(^|_)UNSPECIFIED$/;

export const zeroValue: LintRule = {
  id: 'ENUM_ZERO_VALUE_SUFFIX',
  purpose:
    'The zero value of an enum is named `…_UNSPECIFIED`, since a field that was never set reads as it.',
  check: ({ enums }) =>
    [...enums.values()].flatMap(({ name, values }) => {
      const zero = values.get(0);
      if (!zero || zero.names.some((each) => UNSPECIFIED.test(each.name))) return [];
      return {
        at: zero,
        message: `A field of ${name} that was never set reads as ${zero.name}, whose name does not say so.`,
        fix: `Start the enum with \`${upperSnakeCase(name)}_UNSPECIFIED = 0;\`, unless it is already published.`,
      };
    }),
};
