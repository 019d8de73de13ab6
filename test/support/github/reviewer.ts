import { REVIEWER } from './common.js';
import { createBranch, deleteBranch, followHead, moveBranch } from './model/branches.js';
import { enqueue } from './model/merge-queue.js';
import { mergePull, updateBranch, type MergeRequest } from './model/merging.js';
import { announcePull, closePull, openPull, reopenPull, retargetPull } from './model/pulls.js';
import { found } from './model/refusal.js';
import { actBy, commitFiles, pullNumbered, timestamp } from './model/repository.js';
import type { Files, Pull, Repository, Review } from './model/repository.js';
import { dismissReview, submitReview } from './model/reviews.js';

interface Actor {
  /** A login; `reviewer` by default. */
  by?: string;
}

interface PushOptions extends Actor {
  /** Build on this branch or commit in place of the tip: a force-push, if the branch exists. */
  from?: string;
  message?: string;
}

type PullText = Partial<Pick<Pull, 'title' | 'body'>>;

/** What people do on GitHub. Each action throws where GitHub would refuse it. */
export interface Reviewer {
  /** Gives the base's new tip. */
  merge(number: number, options?: Partial<MergeRequest>): string;
  /** Puts it in the merge queue, which merges it once the queue's commit has passed. */
  enqueue(number: number, options?: Actor): void;
  /** Merges the base into its branch, and gives the new head. */
  updateBranch(number: number, options?: Actor & { message?: string }): string;
  comment(number: number, body: string, options?: Actor): void;
  close(number: number, options?: Actor): void;
  reopen(number: number, options?: Actor): void;
  approve(number: number, options?: Actor): void;
  requestChanges(number: number, options?: Actor): void;
  /** Dismisses the latest review that `by` gave. */
  dismiss(number: number, options?: Actor): void;
  /** Commits to a pull request's branch, also in a fork, and gives the commit. */
  edit(number: number, files: Files, options?: Actor): string;
  rewrite(number: number, text: PullText): void;
  /** Changes the base, to a branch that is made from the default one if it is missing. */
  retarget(number: number, base: string): void;
  /** Pushes to a branch and opens its pull request as `by` (`author`), and gives the number. */
  openPull(branch: string, files: Files, options?: PullText & Actor): number;
  /** Opens a pull request from a fork's branch of this name, and gives its number. */
  openFromFork(branch: string, files: Files, text?: PullText): number;
  /** Commits past any protection, and gives the commit. A new branch starts at the default one. */
  push(branch: string, files: Files, options?: PushOptions): string;
  deleteBranch(branch: string): void;
}

function push(repo: Repository, branch: string, files: Files, options: PushOptions = {}): string {
  const { by = REVIEWER, from, message = `Edit ${Object.keys(files)}` } = options;
  const exists = repo.branches.has(branch);
  const parent = repo.branches.get(from ?? (exists ? branch : repo.defaultBranch)) ?? from;
  const sha = commitFiles(repo, { parent, files, by, message });
  (exists ? moveBranch : createBranch)(repo, branch, sha, by);
  return sha;
}

function retarget(repo: Repository, pull: Pull, base: string): void {
  const start = found(repo.branches.get(repo.defaultBranch));
  if (!repo.branches.has(base)) createBranch(repo, base, start, REVIEWER);
  retargetPull(repo, pull, base, REVIEWER);
}

export function reviewerOf(repo: Repository, beforeChange: () => void): Reviewer {
  const changing = (): Repository => {
    beforeChange();
    return repo;
  };
  const pull = (number: number): Pull => pullNumbered(repo, number);
  const review =
    (state: Review['state']) =>
    (number: number, { by = REVIEWER }: Actor = {}): void =>
      void submitReview(changing(), pull(number), { by, state });
  return {
    merge: (number, options) => mergePull(changing(), pull(number), { by: REVIEWER, ...options }),
    enqueue: (number, { by = REVIEWER } = {}) => enqueue(changing(), pull(number), by),
    updateBranch: (number, { by = REVIEWER, message } = {}) =>
      updateBranch(changing(), pull(number), by, message),
    comment(number, body, { by = REVIEWER } = {}) {
      const comments = [...pull(number).comments, { ...actBy(by), body }];
      Object.assign(pull(number), { comments, updatedAt: timestamp() });
    },
    close: (number, { by = REVIEWER } = {}) => closePull(changing(), pull(number), by),
    reopen: (number, { by = REVIEWER } = {}) => reopenPull(changing(), pull(number), by),
    approve: review('APPROVED'),
    requestChanges: review('CHANGES_REQUESTED'),
    dismiss(number, { by = REVIEWER } = {}) {
      const latest = found(pull(number).reviews.findLast((given) => given.by === by));
      dismissReview(changing(), pull(number), latest, REVIEWER);
    },
    edit(number, files, options) {
      const { headOwner: by, branch, headSha: parent } = pull(number);
      if (by === repo.owner) return push(changing(), branch, files, options);
      const sha = commitFiles(repo, { parent, files, by, message: `Edit ${Object.keys(files)}` });
      followHead(changing(), pull(number), sha, by);
      return sha;
    },
    rewrite: (number, text) =>
      announcePull(changing(), Object.assign(pull(number), text), 'edited', REVIEWER),
    retarget: (number, base) => retarget(changing(), pull(number), base),
    openPull(branch, files, { title = branch, body = null, by = 'author' } = {}) {
      const headSha = push(changing(), branch, files, { by, message: title });
      const ends = { headOwner: repo.owner, branch, headSha, base: repo.defaultBranch };
      return openPull(repo, { ...ends, title, body, draft: false }, by).number;
    },
    openFromFork(branch, files, { title = branch, body = null } = {}) {
      const [by, base] = ['outsider', repo.defaultBranch];
      const parent = repo.branches.get(base);
      const headSha = commitFiles(repo, { parent, files, by, message: title });
      const request = { headOwner: by, branch, headSha, base, title, body, draft: false };
      return openPull(changing(), request, by).number;
    },
    push: (branch, files, options) => push(changing(), branch, files, options),
    deleteBranch: (branch) => deleteBranch(changing(), branch, REVIEWER),
  };
}
