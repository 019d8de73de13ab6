import type { GitHubSettings } from '#libs/config';
import { ensureBranch, FIRST_FILE, messageOf } from '../branches.js';
import {
  HostError,
  type BranchTip,
  type CommitDraft,
  type PullDraft,
  type Repository,
} from '../host.js';
import type { GitHubClient } from './client.js';
import { ContentsFallback } from './contents-fallback.js';
import { NOT_OFFERED, nullOn } from './errors.js';
import { GraphQlCommits } from './graphql-commits.js';
import { findMergeBase, readCommit } from './history.js';
import { Refs } from './refs.js';
import { TreeWriter } from './tree-writer.js';
import { Trees } from './trees.js';
import { withPublishingBudget } from './write-budget.js';

/** The Git side of a repository on GitHub. */
export class GitHubRepository implements Repository {
  private lastBase: string | undefined;
  private readonly trees: Trees;
  private readonly treeWriter: TreeWriter;
  private readonly refs: Refs;
  private readonly graphQl: GraphQlCommits;
  private readonly contents: ContentsFallback;

  constructor(
    private readonly client: GitHubClient,
    private readonly settings: Pick<GitHubSettings, 'apiUrl' | 'baseBranch' | 'commitPrefix'>,
  ) {
    this.trees = new Trees(client);
    this.treeWriter = new TreeWriter(client);
    this.refs = new Refs(client);
    this.graphQl = new GraphQlCommits(client, settings.apiUrl);
    this.contents = new ContentsFallback(client);
  }

  async baseBranch(): Promise<string> {
    const { rest, repo } = this.client;
    this.lastBase = this.settings.baseBranch ?? (await rest.repos.get(repo)).data.default_branch;
    return this.lastBase;
  }

  async lastKnownBase(): Promise<string> {
    return this.lastBase ?? this.baseBranch();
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

  tip(branch: string): Promise<string | null> {
    return this.refs.tip(branch);
  }

  async branches(): Promise<string[]> {
    const { rest, repo, paginate } = this.client;
    const branches = await paginate(rest.repos.listBranches, { ...repo, per_page: 100 });
    return branches.map(({ name }) => name);
  }

  async parent(commit: string): Promise<string | null> {
    return (await readCommit(this.client, commit)).parents[0]?.sha ?? null;
  }

  mergeBase(one: string, other: string): Promise<string | null> {
    return findMergeBase(this.client, one, other);
  }

  message(commit: string): Promise<string> {
    const unknown = this.contents.orElse(() => Promise.resolve(''));
    return readCommit(this.client, commit).then(({ message }) => message, unknown);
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
    const inTwoWrites = await this.putOneFile(draft);
    if (inTwoWrites !== undefined) return inTwoWrites;
    const fileByFile = async (): Promise<{ base: string }> => {
      const [base, tip] = [await this.base(), await this.tip(draft.branch)];
      if (tip === null) await this.advanceBranch(draft.branch, base.commit);
      else if (recoverable.includes(tip)) await this.resetBranch(draft.branch, base.commit);
      await this.contents.write(draft.branch, this.prefixed(messageOf(draft)), draft.edits);
      return { base: base.branch };
    };
    const put = ensureBranch(this, draft, recoverable).catch(this.contents.orElse(fileByFile));
    return (await put).base;
  }

  async commit({ parent, merges, message, edits }: CommitDraft): Promise<string> {
    const { rest, repo } = this.client;
    const start = parent === null ? undefined : (await readCommit(this.client, parent)).tree.sha;
    const tree = await this.treeWriter.edit(start, edits);
    if (tree === undefined) throw new HostError('The first commit of a branch needs a file.');
    const parents = [parent, merges].filter((commit) => typeof commit === 'string');
    const commit = { ...repo, message: this.prefixed(message), tree, parents };
    return (await rest.git.createCommit(commit)).data.sha;
  }

  appendCommit(branch: string, draft: CommitDraft & { parent: string }): Promise<string | null> {
    return withPublishingBudget(async () => {
      const message = this.prefixed(draft.message);
      const appended = await this.graphQl.append(branch, { ...draft, message });
      if (appended !== undefined) return appended;
      const commit = await this.commit(draft);
      return (await this.advanceBranch(branch, commit)) ? commit : null;
    });
  }

  advanceBranch(branch: string, commit: string): Promise<boolean> {
    return this.refs.advance(branch, commit);
  }

  resetBranch(branch: string, commit: string): Promise<void> {
    return this.refs.reset(branch, commit);
  }

  async removeBranch(branch: string): Promise<void> {
    await this.refs.remove(branch);
  }

  private prefixed(message: string): string {
    return this.settings.commitPrefix + message;
  }

  /**
   * Without GraphQL the ledger takes three writes, so a new branch with one file makes do with two.
   * Gives the base branch, or undefined for the usual way, which also completes what this began.
   */
  private async putOneFile(draft: PullDraft): Promise<string | undefined> {
    const { branch, edits } = draft;
    if (edits.length !== 1 || edits[0]?.text === null) return undefined;
    if (await this.graphQl.isOffered()) return undefined;
    const base = await this.base();
    if (!(await this.refs.create(branch, base.commit))) return undefined;
    const write = this.contents.write(branch, this.prefixed(messageOf(draft)), edits);
    return (await write.catch(nullOn(409, 422, ...NOT_OFFERED))) === null ? undefined : base.branch;
  }

  private async listTree(commit: string, folder: string): Promise<Map<string, string>> {
    const files = await this.trees.files((await readCommit(this.client, commit)).tree.sha, folder);
    this.contents.ruleOut();
    return files;
  }

  /** Only the contents route works in an empty repository. */
  private async startHistory(branch: string): Promise<string> {
    const { rest, repo } = this.client;
    if (await this.isEmpty()) {
      const content = Buffer.from(FIRST_FILE.text).toString('base64');
      const file = {
        path: FIRST_FILE.path,
        message: this.prefixed('Start the record of review'),
        content,
      };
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
