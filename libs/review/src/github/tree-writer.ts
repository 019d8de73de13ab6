import { HostError, type FileEdit } from '../host.js';
import type { GitHubClient } from './client.js';
import { isRuleViolation } from './errors.js';

// GitHub ends a request after ten seconds, so a large tree is built in steps.
const MAX_EDITS_A_REQUEST = 250;
const MAX_TEXT_A_REQUEST = 4 * 1024 * 1024;

/** Writes Git trees in steps. It halves a step that times out, or that holds a refused file. */
export class TreeWriter {
  private editsARequest = MAX_EDITS_A_REQUEST;

  constructor(private readonly client: GitHubClient) {}

  /** Gives the tree with the edits. Undefined stands for an empty one. */
  async edit(base: string | undefined, edits: readonly FileEdit[]): Promise<string | undefined> {
    const firstSize = this.editsARequest;
    let [tree, size] = [base, firstSize];
    for (let done = 0; done < edits.length;) {
      const batch = withinTextLimit(edits.slice(done, done + size));
      try {
        tree = await this.createTree(tree, batch);
        done += batch.length;
      } catch (error) {
        const isRefused = isRuleViolation(error);
        if (!isRefused && !(error instanceof HostError && error.facts.timedOut)) throw error;
        if (batch.length === 1) throw isRefused ? namingFile(error, batch[0]?.path) : error;
        size = Math.ceil(batch.length / 2);
      }
    }
    // A size that served for a whole tree is doubled for the next.
    if (size < firstSize) this.editsARequest = size;
    else if (edits.length > size) this.editsARequest = Math.min(2 * size, MAX_EDITS_A_REQUEST);
    return tree;
  }

  private async createTree(base: string | undefined, edits: FileEdit[]): Promise<string> {
    const { rest, repo } = this.client;
    const tree = edits.map(({ path, text }) => ({
      path,
      mode: '100644' as const,
      type: 'blob' as const,
      ...(text === null ? { sha: null } : { content: text }),
    }));
    return (await rest.git.createTree({ ...repo, base_tree: base, tree })).data.sha;
  }
}

/** The first edits, up to the one that reaches the limit. */
function withinTextLimit(edits: FileEdit[]): FileEdit[] {
  let length = 0;
  const last = edits.findIndex(({ text }) => (length += text?.length ?? 0) >= MAX_TEXT_A_REQUEST);
  return last === -1 ? edits : edits.slice(0, last + 1);
}

/** GitHub names the rule, but not the file. */
function namingFile({ message, facts }: HostError, refusedPath: string | undefined): HostError {
  return new HostError(`${refusedPath} cannot be committed. ${message}`, { ...facts, refusedPath });
}
