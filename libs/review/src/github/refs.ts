import type { GitHubClient } from './client.js';
import { isRefusedWith, isRuleViolation, nullOn } from './errors.js';
import { readCommit } from './history.js';

const NOT_A_FAST_FORWARD = /fast.?forward|force.?push/i;

/** Reads and moves branches. */
export class Refs {
  constructor(private readonly client: GitHubClient) {}

  async tip(branch: string): Promise<string | null> {
    const { rest, repo } = this.client;
    const ref = await rest.git.getRef({ ...repo, ref: `heads/${branch}` }).catch(nullOn(404, 409));
    return ref?.data.object.sha ?? null;
  }

  /** False where the branch exists. */
  async create(branch: string, sha: string): Promise<boolean> {
    const { rest, repo } = this.client;
    // A refused write counts against GitHub's limits too, so look first.
    if ((await this.tip(branch)) !== null) return false;
    try {
      await rest.git.createRef({ ...repo, ref: `refs/heads/${branch}`, sha });
      return true;
    } catch (error) {
      // A 422 for a branch that is not there has another cause, such as a rule of the repository.
      if (!isRefusedWith(error, 422) || (await this.tip(branch)) === null) throw error;
      return false;
    }
  }

  /** Creates or fast-forwards. False where the branch holds commits that `sha` lacks. */
  async advance(branch: string, sha: string): Promise<boolean> {
    if (await this.create(branch, sha)) return true;
    try {
      await this.update(branch, sha, { force: false });
      return true;
    } catch (error) {
      const isForbidden = isRuleViolation(error) && !NOT_A_FAST_FORWARD.test(error.message);
      if (isForbidden || !isRefusedWith(error, 422)) throw error;
      return false;
    }
  }

  /** Gives an existing branch the files and the message of a commit, as the rules allow. */
  async reset(branch: string, sha: string): Promise<void> {
    try {
      return await this.update(branch, sha, { force: true });
    } catch (error) {
      if (!isRuleViolation(error)) throw error;
    }
    const tip = await this.tip(branch);
    const isRemoved = tip === null || (await this.remove(branch));
    if (isRemoved) await this.create(branch, sha);
    else await this.update(branch, await this.copyOnto(tip, sha), { force: false });
  }

  /** False where it is gone already, or a rule keeps it. */
  async remove(branch: string): Promise<boolean> {
    const { rest, repo } = this.client;
    const removal = rest.git.deleteRef({ ...repo, ref: `heads/${branch}` });
    return (await removal.catch(nullOn(404, 422))) !== null;
  }

  private async update(branch: string, sha: string, { force }: { force: boolean }): Promise<void> {
    const { rest, repo } = this.client;
    await rest.git.updateRef({ ...repo, ref: `heads/${branch}`, sha, force });
  }

  /**
   * A descendant of `tip` that shows the same diff as `sha`. A merge commit first brings back the
   * files of `sha`'s parent, so that the last commit holds the change and nothing else.
   */
  private async copyOnto(tip: string, sha: string): Promise<string> {
    const { rest, repo } = this.client;
    const { message, tree, parents } = await readCommit(this.client, sha);
    const commit = async (files: string, after: string[]): Promise<string> =>
      (await rest.git.createCommit({ ...repo, message, tree: files, parents: after })).data.sha;
    const base = parents[0]?.sha ?? tip;
    const merge = await commit((await readCommit(this.client, base)).tree.sha, [base, tip]);
    return commit(tree.sha, [merge]);
  }
}
