import { posix } from 'node:path';
import {
  indexByVersion,
  type ProposedFile,
  type PublishedFile,
  type VersionKey,
} from '#libs/registry';
import type { Repository } from '../host.js';
import { fileOf, versionOfFile } from '../names.js';
import {
  blobIdOf,
  type FilePlan,
  type Layout,
  type Listing,
  type PublishedText,
  type ReviewedChange,
} from './layout.js';

/** One file a version, never edited again. A retirement changes no file. */
export class VersionsLayout implements Layout {
  constructor(
    private readonly repository: Repository,
    private readonly folder: string,
    private readonly source: { published(): AsyncIterable<PublishedFile> },
  ) {}

  list(commit: string): Promise<Listing> {
    return this.repository.files(commit, this.folder);
  }

  async *published(): AsyncIterable<PublishedText> {
    for await (const contract of this.source.published()) {
      const { subject, version, text } = contract;
      yield { file: fileOf(this.folder, contract), text, subject, version };
    }
  }

  /** Where contracts lie at the root, the rest of the repository is none of the registry's. */
  isContractFile(file: string): boolean {
    const isAmongContracts =
      this.folder === '' ? /^[^/]+_\d+\.\w+$/.test(file) : file.startsWith(`${this.folder}/`);
    return isAmongContracts && /\.(proto|avsc|json)$/.test(file);
  }

  versionOf(file: string): VersionKey | undefined {
    return versionOfFile(posix.relative(this.folder, file));
  }

  plan(changes: readonly ProposedFile[]): Promise<FilePlan> {
    const shown = changes
      .filter(({ action }) => action === 'add' || action === 'delete')
      .map((change) => ({ ...change, file: fileOf(this.folder, change) }));
    const shownAt = indexByVersion(shown);
    return Promise.resolve({
      edits: shown.map(({ file, action, text }) => ({
        path: file,
        text: action === 'add' ? text : null,
      })),
      fileOf: (change) => shownAt(change)?.file,
      read: async ({ head, landed = head }) => {
        const listing = await this.list(landed);
        const reviewed: ReviewedChange[] = [];
        for (const change of changes) {
          reviewed.push(await this.read(listing, change, shownAt(change)?.file));
        }
        return reviewed;
      },
    });
  }

  private async read(
    listing: Listing,
    { action, subject, version, text }: ProposedFile,
    file: string | undefined,
  ): Promise<ReviewedChange> {
    const id = file === undefined ? undefined : listing.get(file);
    const submitted = blobIdOf(text);
    let content: Uint8Array | undefined;
    if (id === submitted) content = Buffer.from(text);
    else if (id !== undefined) [content] = await this.repository.blobs([id]);
    const edited = id !== (action === 'add' ? submitted : undefined);
    return { subject, version, content: content ?? null, edited, file };
  }
}
