import { nameOf, type ChangeSummary, type ReferenceChange } from '#libs/registry';
import { code, counted } from './markdown.js';
import type { Block, BlockSection, Page } from './page.js';

const SUBJECTS_NAMED = 5;

export function isDeliberateBreak({ changes }: { changes: readonly ChangeSummary[] }): boolean {
  return changes.some(({ breakingReason }) => breakingReason !== null);
}

/** One line a change, with the followers folded away, and a warning that cannot be missed. */
export function listChanges(page: Page, changes: readonly ChangeSummary[]): Page {
  const followers = changes.filter(({ follows }) => follows !== undefined);
  const own = changes.filter(({ follows }) => follows === undefined);
  const unreviewed = changes.flatMap(({ served }) =>
    served.references.flatMap(({ to, review }) => (to && review === 'none' ? nameOf(to) : [])),
  );
  return page
    .list(null, own.map(summaryOf))
    .folded(
      `${counted(followers.length, 'follower')}: the text is unchanged, and an import has moved on`,
      followers.map(summaryOf),
    )
    .add(
      unreviewed.length > 0 &&
        `**This imports what was published without review:** ${some(unreviewed)}. See "Imports".`,
    );
}

/** All that a merge would serve differently. Rules come first: they act on records. */
export function diffSections(changes: readonly ChangeSummary[]): BlockSection[] {
  const blocksOf = (diffOf: (change: ChangeSummary) => string): Block[] =>
    changes.map((change) => ({ caption: '', diff: diffOf(change) })).filter(({ diff }) => diff);
  return [
    { heading: 'Rules', blocks: blocksOf(({ served }) => served.rules) },
    { heading: 'Path', blocks: blocksOf(pathDiff) },
    { heading: 'Imports', blocks: referenceBlocks(changes) },
    { heading: 'Metadata', blocks: blocksOf(({ served }) => served.metadata) },
    { heading: 'Diff', blocks: blocksOf(({ diff }) => diff) },
  ];
}

function summaryOf(change: ChangeSummary): string {
  const { action, semver, base, follows } = change;
  const name = code(nameOf(change));
  if (action === 'delete') return `Deletes ${name} (${semver})`;
  if (action !== 'add') return `Retires ${code(change.subject)}, whose versions still resolve`;
  if (follows) return `Adds ${name} as ${semver}, following ${some(follows.map(nameOf))}`;
  if (base === null) return `Adds ${name} as **${semver}**, with no published version before it`;
  const kind = change.change ? ` (${change.change} change)` : '';
  return `Adds ${name} as **${semver}**, after version ${base.version} at ${base.semver}${kind}`;
}

function pathDiff(change: ChangeSummary): string {
  const { path } = change.served;
  if (path === null) return '';
  const removed = path.from === null ? '' : `-${path.from}\n`;
  return `@@ ${nameOf(change)} @@\n${removed}+${path.to}\n`;
}

/** One block for each import that changes, however many files have it. Unreviewed ones lead. */
function referenceBlocks(changes: readonly ChangeSummary[]): Block[] {
  const groups = new Map<string, { reference: ReferenceChange; importers: string[] }>();
  for (const { subject, served, follows } of changes) {
    for (const reference of served.references) {
      const { name, from, to, direct, review, diff } = reference;
      // The list of followers says so already.
      if (follows && review === 'this-proposal' && diff === '') continue;
      const key = JSON.stringify([name, from, to, direct]);
      const group = groups.get(key) ?? { reference, importers: [] };
      groups.set(key, group).get(key)?.importers.push(subject);
    }
  }
  const rank = ({ review, diff }: ReferenceChange): number =>
    review === 'none' ? 0 : diff ? 1 : 2;
  return [...groups.values()]
    .sort((a, b) => rank(a.reference) - rank(b.reference))
    .map(({ reference, importers }) => ({
      caption: referenceCaption(reference, importers),
      diff: reference.diff,
    }));
}

const REVIEWS = {
  reviewed: '',
  none: ', which **was published without review**',
  'this-proposal': ' of this proposal',
};

function referenceCaption(reference: ReferenceChange, importers: string[]): string {
  const { name, from, to, direct, review } = reference;
  const place = `In ${some(importers)}, the ${direct ? '' : 'indirect '}import ${code(name)}`;
  const was = from === null ? '' : ` It was ${code(nameOf(from))}.`;
  if (to === null || review === null) return `${place} is gone.${was}`;
  return `${place} is now ${code(nameOf(to))}${REVIEWS[review]}.${was}`;
}

function some(names: readonly string[]): string {
  const distinct = [...new Set(names)];
  const named = distinct.slice(0, SUBJECTS_NAMED).map(code).join(', ');
  const rest = distinct.length - SUBJECTS_NAMED;
  return rest > 0 ? `${named} and ${rest} more` : named;
}
