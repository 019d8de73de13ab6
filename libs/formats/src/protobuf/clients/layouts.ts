// Records hold ids that are made from a layout's number, so what a number means never changes.
import { sortedBy } from '../collections.js';
import type { FileDescriptorProto } from '../descriptor.js';
import { qualify } from '../syntax/names.js';
import { groupNamesOf, type Nesting, nestingOfDescriptor, type Slot } from './nesting.js';

/** One way to place the map entries and groups of a schema among its messages. */
export interface Layout {
  nesting: Nesting;
  /** Java's producers count a group, and its consumers count it only if it is written as a message. */
  groupsAsMessages: boolean;
}

/**
 * The layout that protoc gives the file as it was written. Those before it depend on the schema's
 * meaning alone, but a large schema has more of them than there are numbers.
 */
export const FILE_LAYOUT = 90;

/** What a message, or a file, holds. Only the order of `declared` is part of the meaning. */
interface Members {
  declared: string[];
  groups: string[];
  entries: number;
}

/** The layouts of one schema, by number. */
export class Layouts {
  readonly groups: Set<string>;
  readonly ofFile: Nesting;
  private readonly parents: { name: string; members: Members; orders: Slot[][] }[];

  constructor(file: FileDescriptorProto) {
    this.groups = groupNamesOf(file);
    this.ofFile = nestingOfDescriptor(file);
    this.parents = sortedBy([...this.ofFile], ([name]) => name).map(([name, slots]) => {
      const names = slots.filter((slot) => slot !== null);
      const isGroup = (slot: string): boolean => this.groups.has(qualify(name, slot));
      const members = {
        declared: names.filter((slot) => !isGroup(slot)),
        groups: names.filter(isGroup).sort(),
        entries: slots.length - names.length,
      };
      return { name, members, orders: ordersOf(members) };
    });
  }

  /**
   * Number 0 has the maps first, as code that was generated from the served text has them. The
   * next ones are a number with a digit for each parent, which picks one of its orders.
   */
  get(number: number): Layout | undefined {
    if (number === FILE_LAYOUT) return { nesting: this.ofFile, groupsAsMessages: false };
    const groupForms = this.groups.size > 0 ? 2 : 1;
    const rank = Math.floor(number / groupForms);
    let rest = Math.max(0, rank - 1);
    const nesting: Nesting = new Map();
    for (const { name, members, orders } of this.parents) {
      nesting.set(name, rank === 0 ? mapsFirst(members) : (orders[rest % orders.length] ?? []));
      rest = Math.floor(rest / orders.length);
    }
    return rest === 0 ? { nesting, groupsAsMessages: number % groupForms === 1 } : undefined;
  }
}

function mapsFirst({ declared, groups, entries }: Members): Slot[] {
  return [...Array<Slot>(entries).fill(null), ...groups, ...declared];
}

/** The first orders of the members, as many as can get a number. Entries at the end are left out. */
function ordersOf(members: Members): Slot[][] {
  const { declared, groups, entries } = members;
  if (declared.length + groups.length + entries > FILE_LAYOUT) return [[...declared, ...groups]];
  const orders: Slot[][] = [];
  const extend = (start: Slot[], rest: Members): void => {
    const [next, ...later] = rest.declared;
    if (orders.length === FILE_LAYOUT) return;
    if (next === undefined && rest.groups.length === 0) return void orders.push(start);
    if (next !== undefined) extend([...start, next], { ...rest, declared: later });
    for (const group of rest.groups) {
      extend([...start, group], { ...rest, groups: rest.groups.filter((each) => each !== group) });
    }
    if (rest.entries > 0) extend([...start, null], { ...rest, entries: rest.entries - 1 });
  };
  extend([], members);
  return orders;
}
