import { LRUCache } from 'lru-cache';
import { HostError, type FileEdit } from '../host.js';
import type { GitHubClient } from './client.js';
import { isRefusedWith, nullOn } from './errors.js';

interface Entry {
  type: string;
  path: string;
  sha: string;
  content?: string;
}

const NO_SUCH_ROUTE = [404, 405, 501];
/** The route lists no more, and does not say that it stopped. */
const MAX_ENTRIES = 1000;

/** Files through the contents routes, for a GitHub-like server that lacks the Git data routes. */
export class ContentsFallback {
  private hasGitData = false;
  private readonly places = new LRUCache<string, { path: string; ref: string }>({ max: 10_000 });

  constructor(private readonly client: GitHubClient) {}

  /** For `.catch`: takes the fallback where a route is missing that has never worked. */
  orElse<T>(fallback: () => Promise<T>): (error: unknown) => Promise<T> {
    return async (error) => {
      if (this.hasGitData || !isRefusedWith(error, ...NO_SUCH_ROUTE)) throw error;
      // GitHub itself answers 404 for a commit that is too new, so then a write decides.
      if (error.message.includes('/git/commits/') && (await this.takesBlobs())) throw error;
      return fallback();
    };
  }

  /** For when a tree has been listed: from then on, a 404 never means a missing route. */
  ruleOut(): void {
    this.hasGitData = true;
  }

  /** Those directly in the folder, where all contracts are. */
  async files(ref: string, folder: string): Promise<Map<string, string>> {
    const entries = await this.read(folder, ref);
    if (entries.length >= MAX_ENTRIES)
      throw new HostError(`"${folder}" has too many files to list.`);
    const files = entries.filter(({ type }) => type === 'file');
    for (const { path, sha } of files) this.places.set(sha, { path, ref });
    return new Map(files.map(({ path, sha }) => [path, sha]));
  }

  /** Of a file that `files` has listed. */
  async base64(id: string): Promise<string> {
    const place = this.places.get(id);
    const [file] = place === undefined ? [] : await this.read(place.path, place.ref);
    if (file?.content === undefined) throw new HostError(`The blob ${id} could not be read.`);
    return file.content;
  }

  /** One commit a file. It takes up where an earlier attempt stopped. */
  async write(branch: string, message: string, edits: readonly FileEdit[]): Promise<void> {
    const { rest, repo } = this.client;
    for (const { path, text } of edits) {
      const sha = (await this.read(path, branch))[0]?.sha;
      const change = { ...repo, path, branch, message };
      if (text !== null) {
        const content = Buffer.from(text).toString('base64');
        await rest.repos.createOrUpdateFileContents({ ...change, content, sha });
      } else if (sha !== undefined) await rest.repos.deleteFile({ ...change, sha });
    }
  }

  private async takesBlobs(): Promise<boolean> {
    const { rest, repo } = this.client;
    const probe = rest.git.createBlob({ ...repo, content: '' });
    return (await probe.catch(nullOn(...NO_SUCH_ROUTE))) !== null;
  }

  private async read(path: string, ref: string): Promise<Entry[]> {
    const { rest, repo } = this.client;
    const found = await rest.repos.getContent({ ...repo, path, ref }).catch(nullOn(404));
    if (found !== null) return [found.data].flat();
    // A repository that the token cannot see is no empty one. This throws there.
    await rest.pulls.list({ ...repo, per_page: 1 });
    return [];
  }
}
