import { posix } from 'node:path';
import { HostError } from '../host.js';
import type { GitHubClient } from './client.js';

type File = [path: string, blob: string];

/** Up to this size, one request for the whole repository beats several for a folder of it. */
const SMALL_TREE = 2000;

/** Lists the files of Git trees. */
export class Trees {
  private isSmall = true;

  constructor(private readonly client: GitHubClient) {}

  async files(root: string, folder: string): Promise<Map<string, string>> {
    if (folder !== '' && this.isSmall) {
      const { data } = await this.read(root, 'recursive');
      this.isSmall = !data.truncated && data.tree.length <= SMALL_TREE;
      const inFolder = data.tree.filter(
        (e) => e.type === 'blob' && e.path.startsWith(`${folder}/`),
      );
      if (!data.truncated) return new Map(inFolder.map(({ path, sha }) => [path, sha]));
    }
    let tree = root;
    for (const name of folder.split('/').filter(Boolean)) {
      const { data } = await this.read(tree);
      const entry = data.tree.find(({ path, type }) => path === name && type === 'tree');
      if (entry === undefined) return new Map();
      tree = entry.sha;
    }
    return new Map(await this.filesUnder(tree, folder));
  }

  /** In one request, or folder by folder where GitHub cuts that answer short. */
  private async filesUnder(tree: string, folder: string): Promise<File[]> {
    const whole = await this.read(tree, 'recursive');
    const { truncated } = whole.data;
    const { data } = truncated ? await this.read(tree) : whole;
    if (data.truncated) throw new HostError(`GitHub cannot list all the files in "${folder}".`);
    const groups: File[][] = [];
    for (const { path, type, sha } of data.tree) {
      const fullPath = posix.join(folder, path);
      if (type === 'blob') groups.push([[fullPath, sha]]);
      if (type === 'tree' && truncated) groups.push(await this.filesUnder(sha, fullPath));
    }
    return groups.flat();
  }

  private read(
    tree: string,
    depth?: 'recursive',
  ): ReturnType<GitHubClient['rest']['git']['getTree']> {
    const { rest, repo } = this.client;
    return rest.git.getTree({ ...repo, tree_sha: tree, recursive: depth && '1' });
  }
}
