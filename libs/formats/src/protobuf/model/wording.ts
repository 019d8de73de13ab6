import type { Field } from './types.js';

/** The key and value of a map field. */
export function mapParts({ type }: Field): [key: Field, value: Field] | undefined {
  if (type?.kind !== 'message' || !type.isMapEntry) return undefined;
  const [key, value] = [type.fields.get(1), type.fields.get(2)];
  return key && value && [key, value];
}

/** Such as `string`, `shop.Money` or `map<string, shop.Money>`. */
export function typeOf(field: Field): string {
  const parts = mapParts(field);
  if (parts) return `map<${parts.map(typeOf).join(', ')}>`;
  const name = field.type?.fullName ?? field.kind;
  return field.kind === 'group' ? `group ${name}` : name;
}

/** The type, with `repeated` where it is. */
export function shapeOf(field: Field): string {
  return field.cardinality === 'repeated' ? `repeated ${typeOf(field)}` : typeOf(field);
}
