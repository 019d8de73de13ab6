import { contextOf, nameOf, qualify, splitSubject } from '#libs/registry';
import type { SourceVersion } from './origin.js';

/** The names of the versions that one refers to. A bare subject is in the referrer's context. */
export function importsOf({ subject, references }: SourceVersion): string[] {
  return (references ?? []).map((reference) => {
    const { context, name } = splitSubject(reference.subject);
    const target = qualify(name === reference.subject ? contextOf(subject) : context, name);
    return nameOf({ subject: target, version: reference.version });
  });
}

/**
 * Puts each version after what it refers to and, where that allows, after its subject's earlier
 * versions, whose labels its own follows. It uses no recursion, since chains can be long.
 */
export function inDependencyOrder(versions: readonly SourceVersion[]): SourceVersion[] {
  const byName = new Map(versions.map((version) => [nameOf(version), version]));
  const earlier = new Map(versions.map((version, index) => [version, versions[index - 1]]));
  const referred = (version: SourceVersion): SourceVersion[] =>
    importsOf(version).flatMap((name) => byName.get(name) ?? []);
  const preceding = (version: SourceVersion): SourceVersion[] => {
    const before = earlier.get(version);
    return before?.subject === version.subject ? [before] : [];
  };
  const natural = sorted(versions, (version) => [...preceding(version), ...referred(version)]);
  // Only where the two orders contradict each other does this move anything.
  return sorted(natural, referred);
}

function sorted<Item>(items: readonly Item[], needsOf: (item: Item) => Item[]): Item[] {
  const entered = new Set<Item>();
  const order: Item[] = [];
  for (const start of items) {
    const trail = entered.has(start) ? [] : [start];
    for (let item; (item = trail.at(-1)) !== undefined;) {
      entered.add(item);
      const next = needsOf(item).find((needed) => !entered.has(needed));
      if (next !== undefined) trail.push(next);
      else order.push(...trail.splice(-1));
    }
  }
  return order;
}
