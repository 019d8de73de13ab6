import { builtInsOf, isBuiltIn } from '#libs/formats';
import {
  contextOf,
  indexByVersion,
  isSameVersion,
  nameOf,
  type ProposedFile,
  type Version,
  type VersionKey,
} from '#libs/registry';
import type { Repository } from '../host.js';
import type { FilePlan, Layout, Listing, PublishedText } from './layout.js';
import { placeTree, TreeFolders, type TreeContract, type TreeFile } from './tree-placement.js';
import { readTreeChanges, type PlacedChange } from './tree-reading.js';

export interface TreeQuery {
  contexts?: readonly string[];
  subjects?: readonly string[];
  /** Counted as published. */
  added?: readonly VersionKey[];
  /** Counted as deleted. */
  deleted?: readonly VersionKey[];
}

/** Where the tree layout learns what is published. */
export interface TreeSource {
  /** The latest published version of each subject that is not retired. */
  current(query: TreeQuery): Promise<TreeContract[]>;
  versions(keys: readonly VersionKey[]): Promise<Version[]>;
  /** Of the subject's higher versions that are, or once were, published. */
  laterTexts(key: VersionKey): Promise<string[]>;
}

export type Tree = ReadonlyMap<string, TreeFile>;

const TEXTS_AT_ONCE = 200;

/** The current tree, each file at its import path. A proposal edits files in place. */
export class TreeLayout implements Layout {
  readonly folders: TreeFolders;

  constructor(
    private readonly repository: Repository,
    folder: string,
    readonly source: TreeSource,
  ) {
    this.folders = new TreeFolders(folder);
  }

  async list(commit: string): Promise<Listing> {
    const listing = new Map<string, string>();
    for (const folder of this.folders.all) {
      for (const [file, id] of await this.repository.files(commit, folder)) listing.set(file, id);
    }
    return listing;
  }

  /** What each file holds now. */
  async tree(query: TreeQuery = {}): Promise<Tree> {
    return this.place(await this.source.current(query));
  }

  async *published(): AsyncIterable<PublishedText> {
    const tree = await this.tree();
    const files = [...tree.keys()];
    const builtIns = new Map<string, string>();
    for (let start = 0; start < files.length; start += TEXTS_AT_ONCE) {
      const texts = await this.textsOf(tree, files.slice(start, start + TEXTS_AT_ONCE));
      for (const [file, text] of texts) {
        const held = tree.get(file);
        const { subject = null, version = null } = held?.kind === 'contract' ? held.contract : {};
        yield { file, text, subject, version };
      }
      for (const [file, text] of this.builtInsFor(tree, texts)) builtIns.set(file, text);
    }
    for (const [file, text] of builtIns) yield { file, text, subject: null, version: null };
  }

  /** Other JSON files are contracts only by what they hold. */
  isContractFile(file: string): boolean {
    if (this.folders.isDisplaced(file)) return true;
    const path = this.folders.locate(file)?.path;
    return path !== undefined && /\.(proto|avsc|schema\.json)$/.test(path) && !isBuiltIn(path);
  }

  versionOf(): undefined {
    return undefined;
  }

  async plan(changes: readonly ProposedFile[]): Promise<FilePlan> {
    const [before, after] = await this.treesAround(changes);
    const [formerly, afterwards] = [filesBySubject(before), filesBySubject(after)];
    const additions = changes.filter(({ action }) => action === 'add');
    // An added version's file is written even if its text stays, as the base branch may lack it.
    const written = new Set(
      additions.flatMap(({ subject }) => afterwards.get(subject)?.file ?? []),
    );
    for (const [file, held] of after) {
      if (labelOf(held) !== labelOf(before.get(file))) written.add(file);
    }
    const texts = await this.textsOf(after, [...written]);
    const edits = new Map<string, string | null>([...this.builtInsFor(after, texts), ...texts]);
    for (const file of before.keys())
      if (!after.has(file) && !edits.has(file)) edits.set(file, null);

    const placed = changes.map((change): PlacedChange => {
      const top = (change.action === 'add' ? afterwards : formerly).get(change.subject);
      const isLatest = top !== undefined && isSameVersion(top.contract, change);
      return { change, file: top?.file, isLatest, becomes: top && edits.get(top.file) };
    });
    const placedAt = indexByVersion(placed.map((one) => ({ ...one.change, ...one })));
    return {
      edits: [...edits].map(([path, text]) => ({ path, text })),
      fileOf: (change) => (placedAt(change)?.isLatest ? placedAt(change)?.file : undefined),
      read: (commits) => readTreeChanges(this.repository, this, placed, commits),
    };
  }

  async textsOf(tree: Tree, files: readonly string[]): Promise<Map<string, string>> {
    const keys = files.flatMap((file) => versionIn(tree.get(file)) ?? []);
    const versionAt = indexByVersion(await this.source.versions(keys));
    const texts = new Map<string, string>();
    for (const file of files) {
      const [held, key] = [tree.get(file), versionIn(tree.get(file))];
      const text = held?.kind === 'forwarder' ? held.text : key && versionAt(key)?.text;
      if (text !== undefined) texts.set(file, text);
    }
    return texts;
  }

  /** The built-in files that these texts import, unless a contract has taken their place. */
  builtInsFor(tree: Tree, texts: ReadonlyMap<string, string>): Map<string, string> {
    const builtIns = new Map<string, string>();
    for (const [importer, importerText] of texts) {
      const context = this.folders.locate(importer)?.context;
      if (context === undefined || /\.(avsc|json)$/.test(importer)) continue;
      for (const [name, text] of builtInsOf(importerText)) {
        const file = this.folders.fileOf(context, name);
        if (!tree.has(file)) builtIns.set(file, text);
      }
    }
    return builtIns;
  }

  private async treesAround(changes: readonly ProposedFile[]): Promise<[Tree, Tree]> {
    const changed = new Set(changes.map(({ subject }) => subject));
    const added = changes.filter(({ action }) => action === 'add');
    const deleted = changes.filter(({ action }) => action === 'delete');
    const subjects = [...added, ...deleted].map(({ subject }) => subject);
    const before = await this.source.current({ contexts: [...changed].map(contextOf) });
    const after = [
      ...before.filter(({ subject }) => !changed.has(subject)),
      ...(await this.source.current({ subjects, added, deleted })),
    ];
    return [await this.place(before), await this.place(after)];
  }

  private place(contracts: readonly TreeContract[]): Promise<Tree> {
    return placeTree(this.folders, contracts, async (key) => {
      const [version] = await this.source.versions([key]);
      return version?.references ?? [];
    });
  }
}

export function filesBySubject(tree: Tree): Map<string, { file: string; contract: TreeContract }> {
  return new Map(
    [...tree].flatMap(([file, held]) =>
      held.kind === 'contract' ? [[held.contract.subject, { file, contract: held.contract }]] : [],
    ),
  );
}

function versionIn(held: TreeFile | undefined): VersionKey | undefined {
  if (held?.kind === 'contract') return held.contract;
  return held?.kind === 'copy' ? held.of : undefined;
}

function labelOf(held: TreeFile | undefined): string | undefined {
  const key = versionIn(held);
  return held?.kind === 'forwarder' ? held.text : key && nameOf(key);
}
