import type { Actor, PullRequest } from '#libs/registry';

export interface FileEdit {
  path: string;
  /** Null removes the file, which must exist. */
  text: string | null;
}

export interface CommitDraft {
  /** Null starts a history of its own. */
  parent: string | null;
  /** A second parent. The files are still those of `parent`, with the edits. */
  merges?: string;
  message: string;
  edits: readonly FileEdit[];
}

export interface BranchTip {
  branch: string;
  commit: string;
}

/** The Git side of a review host. */
export interface Repository {
  /** The branch that publishes. An empty repository gets its first commit here. */
  base(): Promise<BranchTip>;
  /** Null where there is no such branch. */
  tip(branch: string): Promise<string | null>;
  branches(): Promise<string[]>;
  message(commit: string): Promise<string>;
  /** The first one; null for the start of a history. */
  parent(commit: string): Promise<string | null>;
  /** The latest commit that both descend from. Null where they share no history. */
  mergeBase(one: string, other: string): Promise<string | null>;
  /** Every file under a folder, by its path from the root, with the id of its blob. */
  files(commit: string, folder: string): Promise<Map<string, string>>;
  /** In the order asked. */
  blobs(ids: readonly string[]): Promise<Uint8Array[]>;
  /** Makes a commit that no branch holds yet. */
  commit(draft: CommitDraft): Promise<string>;
  /** Commits and moves the branch in one request. Null where the branch is not at `parent`. */
  appendCommit?(branch: string, draft: CommitDraft & { parent: string }): Promise<string | null>;
  /** Creates or fast-forwards a branch. False where it holds commits that `commit` lacks. */
  advanceBranch(branch: string, commit: string): Promise<boolean>;
  /** Moves an existing branch, whatever it holds. */
  resetBranch(branch: string, commit: string): Promise<void>;
  removeBranch(branch: string): Promise<void>;
}

/** How to find a pull request again. Branch names come round, so one alone is not enough. */
export interface PullAddress {
  /** Written into the pull request and its commit: a proposal's uuid. */
  key: string;
  branch: string;
  number?: number;
}

export interface PullDraft extends PullAddress {
  /** The number to give it, on a host that has none of its own. */
  proposalId: number;
  title: string;
  body: string;
  /** Removing a file that is already absent is allowed here. */
  edits: readonly FileEdit[];
  /** Further last lines of the commit message. */
  trailers?: readonly string[];
  /** For a host whose steps can be slow: called before the last one, and throws to call it off. */
  confirm?: () => Promise<void>;
}

export interface Pull extends PullRequest {
  key: string;
  state: 'open' | 'closed' | 'merged';
  head: string;
  /** False once it has been pointed at another branch than the one that publishes. */
  onBase: boolean;
  /** The commit that landed, once it is merged. */
  landed: string | null;
  mergedBy: Actor | null;
  /** Changes when anything about it does. */
  stamp: string;
}

/** A pull request, whoever opened it. */
export interface AnyPull extends Omit<Pull, 'key'> {
  /** What its editable description claims. Null for a fork's. */
  key: string | null;
  title: string;
  body: string;
  /** A login. */
  author: string | null;
  fromFork: boolean;
  /** By the host's clock, in a form that sorts. */
  mergedAt: string | null;
  /** The base branch as the host last compared the pull request with it. */
  baseCommit: string;
}

export interface LineComment {
  path: string;
  line: number;
  text: string;
}

/** The commit status that branch protection can require. */
export const CHECK_NAME = 'contracts/check';

export interface Check {
  ok: boolean;
  /** Nothing is wrong, but it may not merge yet. */
  pending?: boolean;
  summary: string;
}

export interface Approvals {
  names: string[];
  /**
   * Someone with write access, other than the login `except`, approved the current head, and nobody
   * with write access asks for changes.
   */
  suffice(except?: string): Promise<boolean>;
}

/** A pull request that may have changed. Its key is whatever its editable text claims. */
export interface PullHint {
  number: number;
  key: string | null;
  stamp: string | null;
  /** These two are absent from a webhook's hint. */
  state?: Pull['state'];
  mergedAt?: string | null;
}

export interface Changes {
  hints: PullHint[];
  /** To pass next time, once the hints are safe. It stays the same while they do. */
  cursor: string | null;
}

export interface Diagnosis {
  part: string;
  status: 'ok' | 'warning' | 'failed';
  detail: string;
  advice?: string;
}

/** The pages on which people read and decide pull requests, behind the registry's back. */
export interface ReviewSite {
  /** Requests left in this hour, once that is known. */
  readonly quota: number | undefined;
  ensureBody(pull: Pull, body: string): Promise<void>;
  /** False where the site would not take it. */
  ensureCheck(pull: Pick<Pull, 'head'>, check: Check): Promise<boolean>;
  /** Gives the names that the site took. */
  ensureReviewers(
    pull: Omit<Pull, 'key'>,
    reviewers: readonly string[],
  ): Promise<readonly string[]>;
  ensureComment(pull: Omit<Pull, 'key'>, text: string): Promise<void>;
  /** The one comment that is kept current. */
  ensureSummary(pull: Omit<Pull, 'key'>, text: string): Promise<void>;
  /** On the head's files. Those that are there already are not repeated. */
  ensureLineComments(pull: Omit<Pull, 'key'>, comments: readonly LineComment[]): Promise<void>;
  /** The commits that the base branch's merge queue wants checked, each with its pull request. */
  queuedCommits(): Promise<{ head: string; number: number }[]>;
  /** The check that a commit has now. */
  readCheck(commit: Pick<Pull, 'head'>): Promise<Check | null>;
  openPulls(): Promise<PullHint[]>;
  readPull(number: number): Promise<AnyPull | null>;
  approvals(pull: Omit<Pull, 'key'>): Promise<Approvals>;
  /** Who last did that to it, where that may be read. */
  who(pull: Omit<Pull, 'key'>, did: 'closed' | 'reopened'): Promise<Actor | null>;
  changesSince(cursor: string | null): Promise<Changes>;
}

/** Where proposals are reviewed. Every operation may be repeated, also after it was cut short. */
export interface ReviewHost {
  /** What the database remembers it by. */
  readonly identity: string;
  readonly description: string;
  readonly repository: Repository;
  /** Absent under local review, where people read the proposal and decide through the API. */
  readonly site?: ReviewSite;
  /** Every pull request of the repository itself that bears a key, in any state, oldest first. */
  pulls(): Promise<Required<PullAddress>[]>;
  findPull(address: PullAddress): Promise<Pull | null>;
  ensurePull(draft: PullDraft): Promise<Pull>;
  ensureClosed(pull: Pull): Promise<void>;
  /**
   * Merges `pull.head` and nothing newer, or takes the next step that the repository's rules ask
   * for. GitHub records its own account in place of `actor`.
   */
  ensureMerged(pull: Pull, actor: Actor): Promise<void>;
  diagnose(): Promise<Diagnosis[]>;
}

export interface HostErrorFacts {
  /** The HTTP status of a refusal, or the exit status of Git. */
  status?: number;
  /** The host is down or busy, so the fault does not lie with the request. */
  outage?: boolean;
  retryAfterMs?: number;
  /** The file that a rule of the repository refused. */
  refusedPath?: string;
  timedOut?: boolean;
}

/** The host did not do as asked. The message is fit to show on a proposal. */
export class HostError extends Error {
  constructor(
    message: string,
    readonly facts: HostErrorFacts = {},
  ) {
    super(message);
  }
}
