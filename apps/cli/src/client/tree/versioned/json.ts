import { parseTree, visit, type Node } from 'jsonc-parser';
import { avroNamesOf, memberOf } from '../avro-names.js';
import { insertion, type Edit } from '../edits.js';
import { unlessTooDeep } from '../read-file.js';
import {
  fileNameOf,
  hasOwnNamespace,
  memberNamed,
  type Member,
  type Namespace,
} from './namespace.js';

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'];

/** Adds the namespace, and turns a key that stands for a type into that type's full name. */
export function buildAvro(member: Member, namespace: Namespace): Edit[] {
  const { saved } = member;
  const { definitions, uses } = avroNamesOf(saved.text);
  const outermost = definitions.filter(({ isOutermost }) => isOutermost);
  const namespaces = outermost.map(({ node, fullName }) => {
    const own = memberOf(node, 'namespace') ?? (fullName.includes('.') && memberOf(node, 'name'));
    if (own) throw hasOwnNamespace(saved, own.offset, 'namespace');
    return firstMember(saved.text, node, 'namespace', namespace.name);
  });
  const taken = [...PRIMITIVES, ...definitions.map(({ fullName }) => fullName)];
  const imports = uses.flatMap(({ offset, length, value }) => {
    const name = value as string;
    const target = taken.includes(name) ? undefined : memberNamed(namespace, member, name);
    const type = target && avroNamesOf(target.saved.text).definitions[0];
    return type ? [replacement(offset, length, `${namespace.name}.${type.fullName}`)] : [];
  });
  return [...namespaces, ...imports];
}

/** Adds the `$id`. A `$ref` by key then resolves beside it, once it has its extension. */
export function buildJsonSchema(member: Member, namespace: Namespace): Edit[] {
  const { saved } = member;
  const root = unlessTooDeep(() => parseTree(saved.text));
  if (root?.type !== 'object') return [];
  const keyword = /draft-04/.test(String(memberOf(root, '$schema')?.value)) ? 'id' : '$id';
  const own = memberOf(root, keyword);
  if (own !== undefined) throw hasOwnNamespace(saved, own.offset, keyword);
  const id = `${namespace.folder}/${fileNameOf(member)}`;
  const edits = [firstMember(saved.text, root, keyword, id)];
  visit(saved.text, {
    onLiteralValue(value: unknown, offset, length, _line, _column, pathOf) {
      if (typeof value !== 'string' || pathOf().at(-1) !== '$ref') return;
      const name = value.replace(/#.*/s, '');
      const target = memberNamed(namespace, member, name);
      if (target === undefined) return;
      const file = target === member ? '' : fileNameOf(target);
      edits.push(replacement(offset, length, file + value.slice(name.length) || '#'));
    },
  });
  return edits;
}

/** It is laid out like the member that follows it. */
function firstMember(text: string, object: Node, name: string, value: string): Edit {
  const start = object.offset + 1;
  const space = /^\s*/.exec(text.slice(start))?.[0] ?? '';
  const comma = object.children?.length ? (space ? ',' : ', ') : '';
  return insertion(start, `${space}"${name}": ${JSON.stringify(value)}${comma}`);
}

function replacement(start: number, length: number, value: string): Edit {
  return { start, end: start + length, text: JSON.stringify(value) };
}
