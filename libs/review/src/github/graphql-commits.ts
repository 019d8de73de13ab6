import type { CommitDraft } from '../host.js';
import type { GitHubClient } from './client.js';
import { NOT_OFFERED, nullOn } from './errors.js';

interface Result {
  data?: { createCommitOnBranch?: { commit: { oid: string } | null } | null } | null;
  errors?: { type?: string }[];
}

const MUTATION = `mutation ($input: CreateCommitOnBranchInput!) {
  createCommitOnBranch(input: $input) { commit { oid } }
}`;
const MAX_EDITS = 100;
const MAX_TEXT = 1024 * 1024;

/** Commits to a branch in one write, where the REST API takes three. */
export class GraphQlCommits {
  private offered: boolean | undefined;

  constructor(
    private readonly client: GitHubClient,
    private readonly apiUrl: string,
  ) {}

  async isOffered(): Promise<boolean> {
    if (this.offered !== undefined) return this.offered;
    const limits = await this.client.rest.rateLimit.get().catch(nullOn(...NOT_OFFERED));
    // An Enterprise server that has rate limits turned off lists none.
    this.offered = limits ? !!limits.data.resources?.graphql : this.apiUrl.endsWith('/api/v3');
    return this.offered;
  }

  /** Null where the branch is not at the parent. Undefined where it must be done another way. */
  async append(branch: string, draft: CommitDraft): Promise<string | null | undefined> {
    const { merges, edits } = draft;
    const length = edits.reduce((sum, { text }) => sum + (text?.length ?? 0), 0);
    const isSmall = edits.length <= MAX_EDITS && length <= MAX_TEXT;
    if (merges !== undefined || !isSmall || !(await this.isOffered())) return undefined;
    const answer = await this.client
      .request(`POST ${this.apiUrl.replace(/\/api\/v3$/, '/api')}/graphql`, {
        query: MUTATION,
        variables: { input: this.inputOf(branch, draft) },
      })
      .catch(nullOn(400, 422, ...NOT_OFFERED));
    const { data, errors = [] } = (answer?.data ?? {}) as Result;
    if (errors.some(({ type }) => type === 'STALE_DATA')) return null;
    const commit = data?.createCommitOnBranch?.commit?.oid;
    // A refusal has a type. An error without one means that the server did not understand.
    if (commit === undefined && !errors.some(({ type }) => type)) this.offered = false;
    return commit;
  }

  private inputOf(branchName: string, { parent, message, edits }: CommitDraft): object {
    const { owner, repo } = this.client.repo;
    const [headline, ...body] = message.split('\n');
    return {
      branch: { repositoryNameWithOwner: `${owner}/${repo}`, branchName },
      expectedHeadOid: parent,
      message: { headline, body: body.join('\n').trim() },
      fileChanges: {
        additions: edits.flatMap(({ path, text }) =>
          text === null ? [] : { path, contents: Buffer.from(text).toString('base64') },
        ),
        deletions: edits.flatMap(({ path, text }) => (text === null ? { path } : [])),
      },
    };
  }
}
