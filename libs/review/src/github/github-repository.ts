import { ensureBranch, FIRST_FILE, messageOf } from '../branches.js';
import {
  HostError,
  type BranchTip,
  type CommitDraft,
  type FileEdit,
  type PullDraft,
  type Repository,
} from '../host.js';
import type { GitHubClient } from './client.js';
import { ContentsFallback } from './contents-fallback.js';
import { isRefusedWith, nullOn } from './errors.js';
import { Trees } from './trees.js';

interface CommitData {
  message: string;
  tree: { sha: string };
  parents: { sha: string }[];
}

// GitHub ends a request after ten seconds, so a large tree is built in steps.
const MAX_EDITS_A_REQUEST = 250;
const MAX_TEXT_A_REQUEST = 4 * 1024 * 1024;

/** Works through the Git data routes, where a branch appears complete or not at all. */
export class GitHubRepository implements Repository {
  private lastBase: string | undefined;
  private readonly trees: Trees;
  private readonly contents: ContentsFallback;

  constructor(
    private readonly client: GitHubClient,
    private readonly configuredBase: string | undefined,
  ) {
    this.trees = new Trees(client);
    this.contents = new ContentsFallback(client);
  }

  async baseBranch(): Promise<string> {
    const { rest, repo } = this.client;
    this.lastBase = this.configuredBase ?? (await rest.repos.get(repo)).data.default_branch;
    return this.lastBase;
  }

  /** Asks again before it says no, since the default branch may have been renamed. */
  async isBase(branch: string): Promise<boolean> {
    return branch === this.lastBase || branch === (await this.baseBranch());
  }

  async isEmpty(): Promise<boolean> {
    const { rest, repo } = this.client;
    const branches = await rest.repos.listBranches({ ...repo, per_page: 1 }).catch(nullOn(409));
    return !branches?.data.length;
  }

  async base(): Promise<BranchTip> {
    const branch = await this.baseBranch();
    return { branch, commit: (await this.tip(branch)) ?? (await this.startHistory(branch)) };
  }

  async tip(branch: string): Promise<string | null> {
    const { rest, repo } = this.client;
    const ref = await rest.git.getRef({ ...repo, ref: `heads/${branch}` }).catch(nullOn(404, 409));
    return ref?.data.object.sha ?? null;
  }

  async branches(): Promise<string[]> {
    const { rest, repo, paginate } = this.client;
    const branches = await paginate(rest.repos.listBranches, { ...repo, per_page: 100 });
    return branches.map(({ name }) => name);
  }

  async parent(commit: string): Promise<string | null> {
    return (await this.readCommit(commit)).parents[0]?.sha ?? null;
  }

  message(commit: string): Promise<string> {
    const unknown = this.contents.orElse(() => Promise.resolve(''));
    return this.readCommit(commit).then(({ message }) => message, unknown);
  }

  files(commit: string, folder: string): Promise<Map<string, string>> {
    const { contents } = this;
    return this.listTree(commit, folder).catch(
      contents.orElse(() => contents.files(commit, folder)),
    );
  }

  async blobs(ids: readonly string[]): Promise<Uint8Array[]> {
    const { rest, repo } = this.client;
    const blobs: Uint8Array[] = [];
    for (const id of ids) {
      const base64 = await rest.git.getBlob({ ...repo, file_sha: id }).then(
        ({ data }) => data.content,
        this.contents.orElse(() => this.contents.base64(id)),
      );
      blobs.push(Buffer.from(base64, 'base64'));
    }
    return blobs;
  }

  /** Puts a draft on its branch, as `ensureBranch` does, and gives the base branch. */
  async putDraft(draft: PullDraft, recoverable: readonly string[]): Promise<string> {
    const fileByFile = async (): Promise<{ base: string }> => {
      const [base, tip] = [await this.base(), await this.tip(draft.branch)];
      if (tip === null) await this.advanceBranch(draft.branch, base.commit);
      else if (recoverable.includes(tip)) await this.resetBranch(draft.branch, base.commit);
      await this.contents.write(draft.branch, messageOf(draft), draft.edits);
      return { base: base.branch };
    };
    const put = ensureBranch(this, draft, recoverable).catch(this.contents.orElse(fileByFile));
    return (await put).base;
  }

  async commit({ parent, message, edits }: CommitDraft): Promise<string> {
    const { rest, repo } = this.client;
    let tree = parent === null ? undefined : (await this.readCommit(parent)).tree.sha;
    for (const batch of batchesOf(edits)) {
      const entries = batch.map(({ path, text }) => ({
        path,
        mode: '100644' as const,
        type: 'blob' as const,
        ...(text === null ? { sha: null } : { content: text }),
      }));
      tree = (await rest.git.createTree({ ...repo, base_tree: tree, tree: entries })).data.sha;
    }
    if (tree === undefined) throw new HostError('The first commit of a branch needs a file.');
    const parents = parent === null ? [] : [parent];
    return (await rest.git.createCommit({ ...repo, message, tree, parents })).data.sha;
  }

  async advanceBranch(branch: string, sha: string): Promise<boolean> {
    const { rest, repo } = this.client;
    try {
      await rest.git.createRef({ ...repo, ref: `refs/heads/${branch}`, sha });
      return true;
    } catch (error) {
      // A 422 for a branch that is not there has another cause, such as a rule of the repository.
      if (!isRefusedWith(error, 422) || (await this.tip(branch)) === null) throw error;
    }
    const update = rest.git.updateRef({ ...repo, ref: `heads/${branch}`, sha, force: false });
    return (await update.catch(nullOn(422))) !== null;
  }

  async resetBranch(branch: string, sha: string): Promise<void> {
    const { rest, repo } = this.client;
    await rest.git.updateRef({ ...repo, ref: `heads/${branch}`, sha, force: true });
  }

  async removeBranch(branch: string): Promise<void> {
    const { rest, repo } = this.client;
    await rest.git.deleteRef({ ...repo, ref: `heads/${branch}` }).catch(nullOn(404, 422));
  }

  private async readCommit(sha: string): Promise<CommitData> {
    const { rest, repo } = this.client;
    return (await rest.git.getCommit({ ...repo, commit_sha: sha })).data;
  }

  private async listTree(commit: string, folder: string): Promise<Map<string, string>> {
    const files = await this.trees.files((await this.readCommit(commit)).tree.sha, folder);
    this.contents.ruleOut();
    return files;
  }

  /** Only the contents route works in an empty repository. */
  private async startHistory(branch: string): Promise<string> {
    const { rest, repo } = this.client;
    if (await this.isEmpty()) {
      const content = Buffer.from(FIRST_FILE.text).toString('base64');
      const file = { path: FIRST_FILE.path, message: 'Start the record of review', content };
      // Another worker may get there first.
      await rest.repos
        .createOrUpdateFileContents({ ...repo, ...file, branch })
        .catch(nullOn(409, 422));
    }
    const commit = await this.tip(branch);
    if (commit !== null) return commit;
    throw new HostError(
      `The repository has no branch ${branch}. Create it, or change GITHUB_BASE_BRANCH.`,
    );
  }
}

function* batchesOf(edits: readonly FileEdit[]): Generator<FileEdit[]> {
  let batch: FileEdit[] = [];
  let length = 0;
  for (const edit of edits) {
    batch.push(edit);
    length += edit.text?.length ?? 0;
    if (batch.length < MAX_EDITS_A_REQUEST && length < MAX_TEXT_A_REQUEST) continue;
    yield batch;
    batch = [];
    length = 0;
  }
  if (batch.length > 0) yield batch;
}
