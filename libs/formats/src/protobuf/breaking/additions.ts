import { shapeOf, type Field, type FileModel } from '../model/index.js';
import type { Pair } from './check.js';

/** What the new file declares and the old one did not. A new definition stands for its members. */
export function additionsOf({ before, after }: Pair<FileModel>): string[] {
  const additions: string[] = [];
  for (const [name, message] of after.messages) {
    if (message.isMapEntry) continue;
    const earlier = before.messages.get(name);
    if (!earlier) additions.push(`message ${message.fullName}`);
    for (const field of newIn(message.fields, earlier?.fields)) additions.push(phrase(field));
  }
  for (const [name, { fullName, values }] of after.enums) {
    const earlier = before.enums.get(name);
    if (!earlier) additions.push(`enum ${fullName}`);
    for (const value of newIn(values, earlier?.values)) {
      additions.push(`value ${value.fullName} = ${value.number}`);
    }
  }
  for (const field of newIn(after.extensions, before.extensions)) additions.push(phrase(field));
  for (const [name, { fullName, methods }] of after.services) {
    const earlier = before.services.get(name);
    if (!earlier) additions.push(`service ${fullName}`);
    for (const method of newIn(methods, earlier?.methods)) {
      additions.push(`method ${method.fullName}`);
    }
  }
  return additions;
}

function newIn<Key, T>(members: Map<Key, T>, earlier: Map<Key, T> | undefined): T[] {
  if (!earlier) return [];
  return [...members].filter(([key]) => !earlier.has(key)).map(([, member]) => member);
}

function phrase(field: Field): string {
  const noun = field.isExtension ? 'extension' : 'field';
  return `${noun} ${field.fullName} = ${field.number} (${shapeOf(field)})`;
}
