import {
  FileNames,
  isCopyOfBuiltIn,
  jsonSchemaTypeOf,
  parseLeniently,
  typeByExtension,
  type Finding,
  type SchemaType,
} from '#libs/formats';
import { LIMITS, qualify, type SubmissionInput } from '#libs/registry';
import type { AnyPull, Repository } from '../host.js';
import { fileFinding } from './file-finding.js';
import { blobIdOf, changedFiles, type Listing } from './layout.js';
import { mergeTexts } from './merge-texts.js';
import { linkFiles, type PullFile } from './pull-imports.js';
import { filesBySubject, type Tree, type TreeLayout } from './tree-layout.js';

/** What a person's pull request asks of the registry. */
export interface PullChanges {
  inputs: SubmissionInput[];
  /** The subjects whose files it removes or moves. */
  retire: string[];
  /** About its files as files. An error among them means that the rest is incomplete. */
  findings: Finding[];
  /** By subject, the files whose checked text is the head's, so that line numbers hold there. */
  headFiles: Map<string, { file: string; path: string }>;
}

/** The files of the commits that say what a pull request changes. */
interface Sides {
  /** Where its branch left the base. */
  fork: Listing;
  head: Listing;
  /** The base branch: now, or just before the merge. */
  base: Listing;
  landed: Listing | undefined;
}

/** Compares trees, since a host's list of a pull request's files may be cut short or empty. */
export async function listSides(
  repository: Repository,
  layout: Pick<TreeLayout, 'list'>,
  { head, landed, baseCommit }: AnyPull,
): Promise<Sides> {
  let base = baseCommit;
  if (landed === null) base = (await repository.base()).commit;
  else if (landed !== head) base = (await repository.parent(landed)) ?? base;
  const fork = await repository.mergeBase(base, head);
  return {
    fork: fork === null ? new Map() : await layout.list(fork),
    head: await layout.list(head),
    base: await layout.list(base),
    landed: landed === null ? undefined : await layout.list(landed),
  };
}

export async function readPullChanges(
  repository: Repository,
  layout: TreeLayout,
  pull: AnyPull,
): Promise<PullChanges> {
  const sides = await listSides(repository, layout, pull);
  const files = changedFiles(sides.fork, sides.head).filter(
    (file) =>
      typeByExtension(file) !== undefined &&
      (layout.folders.locate(file) !== undefined || layout.folders.isDisplaced(file)),
  );
  const tree = files.length === 0 ? new Map() : await layout.tree();
  return new PullReader(repository, layout, tree, sides).read(files);
}

class PullReader {
  private readonly findings: Finding[] = [];
  private downloaded = 0;

  constructor(
    private readonly repository: Repository,
    private readonly layout: TreeLayout,
    private readonly tree: Tree,
    private readonly sides: Sides,
  ) {}

  async read(changed: readonly string[]): Promise<PullChanges> {
    const { layout, tree, sides, findings } = this;
    const removed = new Set(changed.filter((file) => !sides.head.has(file)));
    const present = changed.filter((file) => !removed.has(file));
    const retire = [...removed].flatMap((file) => {
      const held = tree.get(file);
      return held?.kind === 'contract' ? held.contract.subject : [];
    });
    const published = await layout.textsOf(tree, present);
    const files: PullFile[] = [];
    for (const file of present) {
      if (present.length > LIMITS.pullFiles || this.downloaded > LIMITS.pullBytes) {
        return { inputs: [], retire: [], findings: [TOO_LARGE], headFiles: new Map() };
      }
      const read = await this.readFile(file, published.get(file));
      if (read !== undefined) files.push(read);
    }
    this.checkNewFiles(files, removed);
    this.checkBuiltIns(files);
    const kept = files.filter(({ file, text }) => blobIdOf(text) === sides.head.get(file));
    return {
      inputs: await linkFiles(layout, tree, files, retire),
      retire,
      findings,
      headFiles: new Map(kept.map(({ subject, file, path }) => [subject, { file, path }])),
    };
  }

  /** Undefined for a file that is no contract, or is published as it stands. */
  private async readFile(
    file: string,
    published: string | undefined,
  ): Promise<PullFile | undefined> {
    const held = this.tree.get(file);
    if (published !== undefined && blobIdOf(published) === this.sides.head.get(file))
      return undefined;
    const place = this.layout.folders.locate(file);
    const bytes = await this.contentOf(file, published);
    const text = bytes.toString();
    if (held?.kind === 'contract') {
      const { subject, path, schemaType, references } = held.contract;
      return { file, subject, path, schemaType, references, bytes, text, isNew: false };
    }
    if (held !== undefined || place === undefined) {
      const message = 'The registry writes this file itself, so an edit would publish nothing.';
      this.findings.push(
        fileFinding('FILE_GENERATED', file, message, 'Edit the contract that it stands for.'),
      );
      return undefined;
    }
    const { context, path } = place;
    const schemaType = typeOf(path, text);
    if (schemaType === undefined || isCopyOfBuiltIn(path, text)) return undefined;
    const subject = qualify(context, path);
    return { file, subject, path, schemaType, references: [], bytes, text, isNew: true };
  }

  /**
   * The file as a merge leaves it. What the base branch gained meanwhile counts only if it was
   * published, so that a direct push is not published along with the pull request.
   */
  private async contentOf(file: string, published: string | undefined): Promise<Buffer> {
    const { sides } = this;
    const [fork, head, base] = [sides.fork, sides.head, sides.base].map((side) => side.get(file));
    const landed = sides.landed?.get(file);
    const isAlone = sides.landed === undefined ? base === fork : landed === head;
    if (isAlone || published === undefined || fork === undefined) return this.blob(head);
    if (landed !== undefined && base === blobIdOf(published)) return this.blob(landed);
    const ours = await this.blob(head);
    const merged = mergeTexts((await this.blob(fork)).toString(), ours.toString(), published);
    if (merged !== undefined) return Buffer.from(merged);
    if (sides.landed === undefined) {
      const message = 'The base branch has changed the same lines since this branch left it.';
      this.findings.push(
        fileFinding('FILE_CONFLICTS', file, message, 'Bring the branch up to date.'),
      );
    }
    return ours;
  }

  private async blob(id: string | undefined): Promise<Buffer> {
    const bytes = Buffer.concat(id === undefined ? [] : await this.repository.blobs([id]));
    this.downloaded += bytes.length;
    return bytes;
  }

  /** A new file must stay where it is once it is published. */
  private checkNewFiles(files: readonly PullFile[], removed: ReadonlySet<string>): void {
    const names = new FileNames();
    for (const file of this.tree.keys()) if (!removed.has(file)) names.claim(file);
    const holders = filesBySubject(this.tree);
    for (const { file, subject } of files.filter(({ isNew }) => isNew)) {
      const other = names.claim(file) ?? holders.get(subject)?.file;
      if (other === undefined) continue;
      const message = `Its name, or the subject "${subject}" that it would get, clashes with ${other}.`;
      this.findings.push(fileFinding('FILE_NAME_TAKEN', file, message, 'Give it another name.'));
    }
  }

  /** The reader adds these to its own pull requests, but never pushes to a person's. */
  private checkBuiltIns(files: readonly PullFile[]): void {
    const texts = new Map(files.map(({ file, text }) => [file, text]));
    for (const file of this.layout.builtInsFor(this.tree, texts).keys()) {
      if (this.sides.head.has(file) || this.sides.base.has(file)) continue;
      const message =
        'The registry has this import built in, but the repository needs it to compile.';
      const fix = 'Add it here, or merge a drift repair afterwards.';
      this.findings.push({
        ...fileFinding('BUILT_IN_MISSING', file, message, fix),
        severity: 'warning',
      });
    }
  }
}

const TOO_LARGE = fileFinding(
  'FILE_REFUSED',
  undefined,
  `A pull request may change at most ${LIMITS.pullFiles} schema and JSON files, ` +
    `of ${LIMITS.pullBytes / 1024 / 1024} MiB in all.`,
  'Split it up.',
);

function typeOf(path: string, text: string): SchemaType | undefined {
  const type = typeByExtension(path);
  if (type !== 'JSON' || /\.schema\.json$/i.test(path)) return type;
  return text.length > LIMITS.fileBytes ? undefined : jsonSchemaTypeOf(parseLeniently(text));
}
