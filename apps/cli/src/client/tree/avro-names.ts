import { findNodeAtLocation, parseTree, type Node } from 'jsonc-parser';
import { unlessTooDeep } from './read-file.js';

const NAMED_KINDS = ['record', 'error', 'enum', 'fixed'];

export interface AvroNames {
  /** Each named type, in the order of the file. */
  definitions: { fullName: string; node: Node; isOutermost: boolean }[];
  /** Each string that stands for a type. */
  uses: Node[];
}

export function memberOf(node: Node, name: string): Node | undefined {
  return findNodeAtLocation(node, [name]);
}

/** Reads what it can of a schema that need not be valid. */
export function avroNamesOf(text: string): AvroNames {
  const names: AvroNames = { definitions: [], uses: [] };

  function visit(node: Node | undefined, namespace: string, isOutermost: boolean): void {
    if (node?.type === 'string') names.uses.push(node);
    if (node?.type === 'array') node.children?.forEach((to) => visit(to, namespace, isOutermost));
    if (node?.type !== 'object') return;
    const [kind, name, own] = ['type', 'name', 'namespace'].map((key) => textOf(node, key));
    if (name === undefined || !NAMED_KINDS.includes(kind ?? '')) {
      const inner = { array: 'items', map: 'values' }[kind ?? ''] ?? 'type';
      return visit(memberOf(node, inner), namespace, isOutermost);
    }
    const fullName = name.includes('.') ? name : [own ?? namespace, name].filter(Boolean).join('.');
    names.definitions.push({ fullName, node, isOutermost });
    for (const field of memberOf(node, 'fields')?.children ?? []) {
      visit(memberOf(field, 'type'), fullName.replace(/\.?[^.]*$/, ''), false);
    }
  }

  unlessTooDeep(() => visit(parseTree(text), '', true));
  return names;
}

function textOf(node: Node, name: string): string | undefined {
  const member = memberOf(node, name);
  return member?.type === 'string' ? (member.value as string) : undefined;
}
