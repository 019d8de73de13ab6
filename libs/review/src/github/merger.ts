import { LRUCache } from 'lru-cache';
import { HostError, type Pull } from '../host.js';
import type { GitHubClient } from './client.js';
import { isRefusedWith, NOT_OFFERED } from './errors.js';
import type { PullData } from './pull-data.js';
import { allowedMergeMethods, hasRule, readBranchRules, type MergeMethod } from './rules.js';

// Classic protection hides these rules from all but administrators, so only a refusal shows them.
const NEEDS_QUEUE = /merge queue/i;
const NEEDS_OTHER_METHOD = /merge (commit|method)|squash|rebase|linear/i;
const NEEDS_UPDATE = /out of date|up to date/i;
/** How long a step is not repeated while the pull request stays as it was. */
const REPEAT_AFTER_MS = 300_000;

/** Takes a pull request one step towards its merge, as the base branch's rules allow. */
export class Merger {
  /** Each attempt costs a write, so one that left the pull request open is kept with its refusal. */
  private readonly attempts = new LRUCache<string, { refusal?: HostError }>({
    max: 1000,
    ttl: REPEAT_AFTER_MS,
  });

  constructor(
    private readonly client: GitHubClient,
    private readonly commitPrefix: string,
  ) {}

  /** `isOurs` says whether the branch is the registry's own, which alone it may update. */
  async advance(pull: Pull, data: PullData, isOurs: boolean): Promise<void> {
    const situation = [pull.number, pull.head, data.mergeable_state, data.updated_at].join(' ');
    const earlier = this.attempts.get(situation);
    if (earlier?.refusal) throw earlier.refusal;
    if (earlier) return;
    try {
      await this.takeStep(pull, data, isOurs);
      this.attempts.set(situation, {});
    } catch (error) {
      const staysRefused = data.mergeable_state === 'blocked' || data.mergeable_state === 'dirty';
      if (staysRefused && isRefusedWith(error, 405))
        this.attempts.set(situation, { refusal: error });
      throw error;
    }
  }

  private async takeStep(pull: Pull, data: PullData, isOurs: boolean): Promise<void> {
    const { rules } = await readBranchRules(this.client, data.base.ref);
    if (hasRule(rules, 'merge_queue')) return this.enqueue(pull);
    if (data.mergeable_state === 'behind' && isOurs) return this.updateBranch(pull, data.base.ref);
    let refusal = new HostError(
      `No merge method is allowed both by the repository's settings and by the rules for ${data.base.ref}.`,
    );
    for (const method of await allowedMergeMethods(this.client, rules)) {
      try {
        return await this.merge(pull, data, method);
      } catch (error) {
        if (!isRefusedWith(error, 405)) throw error;
        if (NEEDS_QUEUE.test(error.message)) return this.enqueue(pull);
        if (NEEDS_UPDATE.test(error.message) && isOurs)
          return this.updateBranch(pull, data.base.ref);
        if (!NEEDS_OTHER_METHOD.test(error.message)) throw error;
        refusal = error;
      }
    }
    throw refusal;
  }

  private async merge({ number, head }: Pull, data: PullData, method: MergeMethod): Promise<void> {
    const { client, commitPrefix } = this;
    await client.rest.pulls.merge({
      ...client.repo,
      pull_number: number,
      sha: head,
      merge_method: method,
      commit_title: commitPrefix ? `${commitPrefix}${data.title} (#${number})` : undefined,
    });
  }

  private async updateBranch({ number, branch, head }: Pull, base: string): Promise<void> {
    const { rest, repo } = this.client;
    if (this.commitPrefix === '') {
      await rest.pulls.updateBranch({ ...repo, pull_number: number, expected_head_sha: head });
      return;
    }
    // Only this route takes a message.
    const message = `${this.commitPrefix}Merge ${base} into ${branch}`;
    await rest.repos.merge({ ...repo, base: branch, head: base, commit_message: message });
  }

  private async enqueue({ number, head }: Pull): Promise<void> {
    try {
      await this.client.request('PUT /repos/{owner}/{repo}/pulls/{pull_number}/merge-async', {
        ...this.client.repo,
        pull_number: number,
        sha: head,
        merge_action: 'merge_queue',
      });
    } catch (error) {
      // 409: an earlier request is still on its way.
      if (isRefusedWith(error, 409)) return;
      if (!isRefusedWith(error, ...NOT_OFFERED)) throw error;
      const advice = 'The reader cannot add to the merge queue here. Add the pull request by hand.';
      throw new HostError(`${advice} ${error.message}`, error.facts);
    }
  }
}
