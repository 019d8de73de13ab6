import { Budget, unlessTooComplex } from '../json/budget.js';
import { observeAt, quote } from '../json/errors.js';
import { type Json, memberOf } from '../json/value.js';
import type { Break, Observation } from '../types.js';
import { NAME } from './attributes.js';
import { type AvroDocument, type AvroType, isNamed, resolve } from './model.js';
import { matches, pairingsOf } from './resolution.js';

const MAX_REPORTED = 25;
/** Java checks a name by its UTF-16 units, and neither half of a surrogate pair is a letter. */
const BEYOND_16_BITS = /[\u{10000}-\u{10ffff}]/u;

/** Names that Confluent's server takes, and that Apache Avro's own parser does not. */
export function namesRefusedByJava({ defined }: AvroDocument): Observation[] {
  const firstUses = new Map<string, Json>();
  for (const type of defined) {
    const { source, namespace } = type;
    const at = memberOf(source, 'namespace') ?? memberOf(source, 'name') ?? source;
    const names: [string, Json][] = [
      ...(namespace === '' ? [] : namespace.split('.')).map((part): [string, Json] => [part, at]),
      [type.name, source],
      ...(type.kind === 'enum' ? type.symbols : []),
      ...(type.kind === 'record' ? [...type.fields.values()] : []).map((field): [string, Json] => [
        field.name,
        field.source,
      ]),
    ];
    for (const [name, json] of names) {
      const isRefused = !NAME.test(name) || BEYOND_16_BITS.test(name);
      if (isRefused && !firstUses.has(name)) firstUses.set(name, json);
    }
  }
  const fix =
    'In a name, and in each part of a namespace, use letters, digits and "_", and no digit first.';
  return [...firstUses].slice(0, MAX_REPORTED).map(([name, json]) => {
    const problem = `Apache Avro's Java parser refuses ${quote(name)} in a name, so Java programs may not load this schema`;
    return observeAt('NAME_REFUSED_BY_JAVA', json, problem, fix);
  });
}

/** Readers match types by their simple names, but generated classes live in the namespace. */
export function namespaceBreaks(before: AvroType, after: AvroType): Break[] {
  const breaks = new Map<string, Break>();
  // The comparison of the data says if the schemas are too complex.
  const pairings = unlessTooComplex(() => pairingsOf(before, after, new Budget())) ?? [];
  for (const { writer, reader } of pairings) {
    const [was, is] = [resolve(writer), resolve(reader)];
    if (!isNamed(was) || !isNamed(is) || was.namespace === is.namespace) continue;
    const cause = `namespace:${was.namespace}>${is.namespace}`;
    if (!matches(was, is) || breaks.has(cause)) continue;
    const at = memberOf(is.source, 'namespace') ?? is.source;
    const problem = `${quote(was.fullName)} is now ${quote(is.fullName)}, so code generated for it moves to another package`;
    const fix = was.namespace
      ? `Keep the namespace ${quote(was.namespace)}.`
      : 'Leave the namespace out.';
    breaks.set(cause, {
      ...observeAt('NAMESPACE_CHANGED', at, problem, fix),
      breaks: ['source'],
      cause,
    });
  }
  return [...breaks.values()];
}
