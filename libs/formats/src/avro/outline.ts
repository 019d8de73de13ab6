import { isTrue, type Json, memberOf, positionOf } from '../json/value.js';
import type { Definition, Member, Outline, Root } from '../types.js';
import { type AvroDocument, describeType, isNamed, type NamedType, resolve } from './model.js';

export function outlineOf(document: AvroDocument): Outline {
  const top = isNamed(document.root) ? document.root : undefined;
  const namespace = (top ?? document.defined[0])?.namespace ?? '';
  return {
    namespace: namespace || null,
    comment: top?.doc ?? null,
    definitions: definitionsOf(document, namespace),
  };
}

/** The records and enums of a file, named relative to `namespace`. */
export function definitionsOf({ defined }: AvroDocument, namespace = ''): Definition[] {
  return defined
    .filter(({ kind }) => kind !== 'fixed')
    .map((type) => ({
      kind: type.kind === 'enum' ? 'enum' : 'message',
      name: type.namespace === namespace ? type.name : type.fullName,
      ...notesOf(type.source, type.doc),
      members: membersOf(type),
    }));
}

function membersOf(type: NamedType): Member[] {
  if (type.kind === 'fixed') return [];
  if (type.kind === 'enum') {
    return [...type.symbols].map(([name, source]) => ({
      name,
      number: null,
      type: null,
      ...notesOf(source),
    }));
  }
  return [...type.fields.values()].map((field) => ({
    name: field.name,
    number: null,
    type: describeType(field.type),
    ...notesOf(field.source, field.doc),
  }));
}

function notesOf(source: Json, doc?: string): Pick<Member, 'comment' | 'deprecated' | 'line'> {
  return {
    comment: doc ?? null,
    deprecated: isTrue(memberOf(source, 'deprecated')),
    line: source.place.line,
  };
}

export function symbolsOf({ defined }: AvroDocument): string[] {
  return defined.flatMap((type) => [
    type.fullName,
    ...membersOf(type).map(({ name }) => `${type.fullName}.${name}`),
  ]);
}

/** The record at the top, or each record of a union at the top. */
export function rootsOf({ root }: AvroDocument): Root[] {
  return (root.kind === 'union' ? root.branches : [root]).flatMap((written) => {
    const type = resolve(written);
    if (type.kind !== 'record') return [];
    return [
      { name: type.fullName, fields: [...type.fields.keys()], ...positionOf(written.source) },
    ];
  });
}
