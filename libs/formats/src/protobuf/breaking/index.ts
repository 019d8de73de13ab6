import type {
  Break,
  ChangeKind,
  CompareOptions,
  Comparison,
  RetirementOptions,
  Schema,
} from '../../types.js';
import { modelOf } from '../model/index.js';
import { additionsOf } from './additions.js';
import { breaksBetween, breaksOfRetiring } from './walk.js';

export { remember } from './memory.js';

/** Only the `confluent` class follows `options.direction`; the others run from before to after. */
export function compare(before: Schema, after: Schema, options: CompareOptions): Comparison {
  const files = { before: modelOf(before), after: modelOf(after) };
  const breaks = breaksBetween(files, options);
  return { breaks, additions: additionsOf(files), change: changeOf(breaks) };
}

export function retire(schema: Schema, options: RetirementOptions): Break[] {
  return breaksOfRetiring(modelOf(schema), options);
}

function changeOf(findings: Break[]): ChangeKind {
  const classes = new Set(findings.flatMap(({ breaks }) => breaks));
  if (classes.has('wire') || classes.has('confluent') || classes.has('safety')) return 'model';
  return classes.size > 0 ? 'revision' : 'addition';
}
