import type { Contract } from '../model/types.js';
import { isLeaving, isServed, type VersionHistories } from '../model/version-history.js';
import type { Link } from './import-resolution.js';
import type { Submission } from './submission.js';

/** What compiling a batch has shown about the versions that its imports should name. */
export interface Pins {
  /** By subject: the meaning of each changed file that a stored version has too. */
  meanings: ReadonlyMap<string, { fingerprint: string; path: string }>;
  /** By subject: the one version that the batch can import without holding two of that file. */
  versions: ReadonlyMap<string, number | 'newest'>;
}

export const NO_PINS: Pins = { meanings: new Map(), versions: new Map() };

/** Chooses the versions of a file's imports, but for those that its references state. */
export class PinChooser {
  constructor(
    private readonly histories: VersionHistories,
    private readonly pins: Pins,
    private readonly batch: ReadonlySet<string>,
  ) {}

  /** As `earlier` pins them, wherever a newer import differs only in its comments or layout. */
  keeping(submission: Submission, links: readonly Link[], earlier: Contract | undefined): Link[] {
    return this.repin(submission, links, (link) => {
      const old = earlier?.references.find(
        ({ name, subject }) => name === link.name && subject === link.subject,
      );
      const pinned = old && this.histories.entry(old);
      if (!pinned || this.pins.versions.get(link.subject) === 'newest') return undefined;
      // The registry added this follower to the pending version's own proposal.
      if (pinned.state === 'pending') return this.batch.has(link.subject) ? undefined : old.version;
      const { version } = link;
      const newest =
        version === null
          ? this.pins.meanings.get(link.subject)
          : this.histories.entry({ ...link, version });
      const isSame = newest?.fingerprint === pinned.fingerprint && newest.path === pinned.path;
      return isSame && isServed(pinned) && !isLeaving(pinned) ? old.version : undefined;
    });
  }

  /** On the versions that the files which it imports have pinned. */
  agreeing(submission: Submission, links: readonly Link[]): Link[] {
    return this.repin(submission, links, ({ subject }) => {
      const version = this.pins.versions.get(subject);
      return version === 'newest' ? undefined : version;
    });
  }

  private repin(
    { references }: Submission,
    links: readonly Link[],
    versionOf: (link: Link) => number | undefined,
  ): Link[] {
    const stated = new Set(references.flatMap((to) => (to.version === undefined ? [] : to.name)));
    return links.map((link) =>
      stated.has(link.name) ? link : { ...link, version: versionOf(link) ?? link.version },
    );
  }
}
