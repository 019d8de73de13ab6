import { exampleOf } from '../json/comparison.js';
import type { Break } from '../types.js';
import { logicalTypeOf } from './logical-types.js';
import { type AvroType, type ConcreteType, type RecordType, resolve } from './model.js';
import { branchNameOf, type Pairing } from './resolution.js';

/** A value with more parts than this is too large to show. */
const MAX_PARTS = 200;
const UUID = '00000000-0000-4000-8000-000000000000';

/**
 * A whole value of the writer, in Avro's JSON encoding, that holds `value` at the pairing. The
 * default is the plainest value of the type there.
 */
export function exampleAt(pairing: Pairing, value?: unknown): Pick<Break, 'example'> {
  const plain = new PlainValues();
  let whole = value === undefined ? plain.of(pairing.writer) : value;
  for (let inner = pairing; inner.parent && whole !== undefined; inner = inner.parent) {
    const outer = resolve(inner.parent.writer);
    if (inner.field && outer.kind === 'record') {
      whole = plain.record(outer, [inner.field.name, whole]);
    } else if (inner.writer !== inner.parent.writer) {
      whole = holding(outer, inner.writer, whole);
    }
  }
  return whole === undefined ? {} : exampleOf(whole);
}

function holding(outer: ConcreteType, inner: AvroType, value: unknown): unknown {
  if (outer.kind === 'array') return [value];
  if (outer.kind === 'map') return { key: value };
  return inner.kind === 'null' ? null : { [branchNameOf(inner)]: value };
}

/** Gives undefined for a type that has no small value, such as a record that holds itself. */
class PlainValues {
  private parts = 0;
  private readonly open = new Set<RecordType>();

  of(written: AvroType): unknown {
    if (++this.parts > MAX_PARTS) return undefined;
    const type = resolve(written);
    switch (type.kind) {
      case 'null':
        return null;
      case 'boolean':
        return true;
      case 'int':
      case 'long':
        return 1;
      case 'float':
      case 'double':
        return 1.5;
      case 'string':
        return logicalTypeOf(type)?.name === 'uuid' ? UUID : 'a';
      case 'bytes':
        return logicalTypeOf(type) ? '\0' : 'a';
      case 'fixed':
        return type.size > MAX_PARTS ? undefined : '\0'.repeat(type.size);
      case 'enum':
        return [...type.symbols.keys()][0];
      case 'array':
        return [];
      case 'map':
        return {};
      case 'record':
        return this.open.has(type) ? undefined : this.record(type);
      case 'union':
        if (type.branches.some(({ kind }) => kind === 'null')) return null;
        for (const branch of type.branches) {
          const value = this.of(branch);
          if (value !== undefined) return holding(type, branch, value);
        }
        return undefined;
    }
  }

  record(type: RecordType, given?: [name: string, value: unknown]): unknown {
    if (type.fields.size > MAX_PARTS) return undefined;
    if (!given) this.open.add(type);
    const entries = [...type.fields.values()].map(({ name, type: fieldType }): [string, unknown] =>
      name === given?.[0] ? given : [name, this.of(fieldType)],
    );
    this.open.delete(type);
    const isWhole = entries.every(([, value]) => value !== undefined);
    return isWhole ? Object.fromEntries(entries) : undefined;
  }
}
