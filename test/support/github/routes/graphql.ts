import { treeOf } from '../git/history.js';
import { lookUp } from '../git/trees.js';
import { Input } from '../http/input.js';
import { accountRoute, ok, type Answer, type Call } from '../http/route.js';
import { moveBranch, requireUnprotected } from '../model/branches.js';
import { found, Refusal } from '../model/refusal.js';
import { commitFiles, type Files } from '../model/repository.js';
import { checkPushedFile, checkRefUpdate } from '../model/rules.js';
import { checkPath } from './contents.js';

const ERROR_TYPES: Record<number, string> = { 404: 'NOT_FOUND', 409: 'STALE_DATA' };

function filesOf({ repo, by }: Call, changes: Input, parent: string): Files {
  const files: Files = {};
  for (const addition of changes.list('additions').map((given) => new Input(given))) {
    const [path, contents] = [checkPath(addition.text('path')), addition.base64('contents')];
    checkPushedFile(repo, { path, bytes: contents.length, by });
    files[path] = contents;
  }
  for (const path of changes.list('deletions').map((given) => new Input(given).text('path'))) {
    found(lookUp(repo.git, treeOf(repo.git, parent), path), `The path ${path} does not exist`);
    files[path] = null;
  }
  return files;
}

/** GitHub signs these commits, whoever asks. */
function createCommitOnBranch(call: Call, input: Input): string {
  const { repo, by } = call;
  const [target, text] = [new Input(input.raw('branch')), new Input(input.raw('message'))];
  const isOurs = target.text('repositoryNameWithOwner') === `${repo.owner}/${repo.name}`;
  const [branch, expected] = [target.text('branchName'), input.text('expectedHeadOid')];
  const parent = found(isOurs ? repo.branches.get(branch) : undefined);
  if (parent !== expected) {
    throw new Refusal(409, `Expected branch to point to "${expected}" but it did not.`);
  }
  requireUnprotected(repo, branch, 422);
  const message = [text.text('headline'), text.optional('body')].filter(Boolean).join('\n\n');
  const files = filesOf(call, new Input(input.raw('fileChanges')), parent);
  const sha = commitFiles(repo, { parent, files, message, by });
  checkRefUpdate(repo, { branch, sha, by });
  moveBranch(repo, branch, sha, by);
  return sha;
}

/** One mutation only. As on GitHub, a refusal comes with status 200. */
function answerMutation(call: Call): Answer {
  if (!call.graphQl) throw new Refusal(404, 'Not Found');
  if (!call.body.text('query').includes('createCommitOnBranch(input: $input)')) {
    throw new Error('The stand-in has no such GraphQL operation.');
  }
  try {
    const input = new Input(new Input(call.body.raw('variables')).raw('input'));
    const commit = { oid: createCommitOnBranch(call, input) };
    return ok({ data: { createCommitOnBranch: { commit } } });
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const errors = [{ type: ERROR_TYPES[error.status] ?? 'FORBIDDEN', message: error.message }];
    return ok({ data: { createCommitOnBranch: null }, errors });
  }
}

export const GRAPHQL_ROUTE = accountRoute('POST /graphql', 'contents=write', answerMutation);
