export const OWNER = 'acme';
export const REPOSITORY = 'contracts';
export const REVIEWER = 'reviewer';

export interface PullFacts {
  number: number;
  title: string;
  body: string;
  url: string;
  branch: string;
  base: string;
  state: 'open' | 'closed' | 'merged';
}

export interface PullDiscussion {
  headSha: string;
  comments: string[];
  /** `line` is undefined for a comment on the whole file. */
  lineComments: { path: string; line?: number; body: string }[];
}

export type TextFiles = Record<string, string | null>;

type Eventually<Value> = Value | Promise<Value>;

/** What the emulator and the stand-in both offer, so that one story runs against either. */
export interface TestGitHub {
  /** The product's settings for this server. */
  env: Record<string, string>;
  /** The newest pull request from a branch of the repository itself, in any state. */
  findPull(branch: string): Eventually<PullFacts | undefined>;
  /** Gives the base's new tip. */
  merge(number: number): Eventually<string>;
  close(number: number): Eventually<void>;
  /** A file on the base branch. */
  readFile(path: string): Eventually<string | undefined>;
  /** The text of every file at a branch or a commit, by default on the base branch. */
  files(ref?: string): Eventually<Record<string, string>>;
  /** Opens a person's pull request from a new branch, and gives its number. Null removes a file. */
  openPull(
    branch: string,
    files: TextFiles,
    text?: { title?: string; body?: string },
  ): Eventually<number>;
  pull(number: number): Eventually<PullDiscussion>;
  stop(): Promise<void>;
}
