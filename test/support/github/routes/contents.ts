import { posix } from 'node:path';
import { treeOf } from '../git/history.js';
import type { Leaf } from '../git/objects.js';
import { isFolder, lookUp } from '../git/trees.js';
import { ok, route, type Answer, type Call } from '../http/route.js';
import { moveBranch, requireUnprotected } from '../model/branches.js';
import { found, Refusal } from '../model/refusal.js';
import { commitFiles, resolve, type Repository } from '../model/repository.js';
import { checkPushedFile, checkRefUpdate } from '../model/rules.js';
import { gitCommitView } from '../views/commits.js';

const MAX_INLINE_BYTES = 2 ** 20;
const MAX_BYTES = 100 * 2 ** 20;
const MAX_FOLDER_ENTRIES = 1000;

export const wantsRaw = ({ accept }: Call): boolean => /vnd\.github(\.v3)?\.raw/.test(accept);

export const wrappedBase64 = (bytes: Buffer): string =>
  bytes.toString('base64').replace(/.{1,60}/g, '$&\n');

export function rawAnswer(bytes: Buffer): Answer {
  const headers = { 'content-type': 'application/vnd.github.raw; charset=utf-8' };
  return { status: 200, body: bytes, headers };
}

export function checkPath(path: string): string {
  const isMalformed = (part: string): boolean => /^(\.{0,2}|\.git)$|\0/i.test(part);
  if (path.split('/').some(isMalformed)) {
    throw new Refusal(422, 'path contains a malformed path component');
  }
  return path;
}

function entryView({ git }: Repository, path: string, leaf: Leaf): object {
  const size = git.blobs.get(leaf.sha)?.length ?? 0;
  const type = isFolder(leaf) ? 'dir' : 'file';
  return { type, name: posix.basename(path), path, sha: leaf.sha, size };
}

function getContents(call: Call): Answer {
  const { repo, params, query } = call;
  if (repo.branches.size === 0) throw new Refusal(404, 'This repository is empty.');
  const [path, ref] = [params.text('path'), query.optional('ref') ?? repo.defaultBranch];
  const commit = found(resolve(repo, ref), `No commit found for the ref ${ref}`);
  const leaf = found(lookUp(repo.git, treeOf(repo.git, commit), path));
  if (isFolder(leaf)) {
    const entries = repo.git.tree(leaf.sha).slice(0, MAX_FOLDER_ENTRIES);
    return ok(entries.map((entry) => entryView(repo, posix.join(path, entry.name), entry)));
  }
  const bytes = repo.git.blob(leaf.sha);
  if (bytes.length > MAX_BYTES) throw new Refusal(403, 'The requested blob is too large.');
  if (wantsRaw(call)) return rawAnswer(bytes);
  const inline =
    bytes.length > MAX_INLINE_BYTES
      ? { encoding: 'none', content: '' }
      : { encoding: 'base64', content: wrappedBase64(bytes) };
  return ok({ ...entryView(repo, path, leaf), ...inline });
}

function checkReplaced({ body }: Call, path: string, existing: Leaf): void {
  if (isFolder(existing)) throw new Refusal(422, `${path} is a directory`);
  const sha = body.text('sha');
  if (sha !== existing.sha) throw new Refusal(409, `${path} does not match ${sha}`);
}

/** The only write that an empty repository takes. */
function writeContents(call: Call, content: Buffer | null): Answer {
  const { repo, params, body, by } = call;
  const path = checkPath(params.text('path'));
  const branch = body.optional('branch') ?? repo.defaultBranch;
  const parent = repo.branches.get(branch);
  if (repo.branches.size > 0) found(parent, `Branch ${branch} not found`);
  const existing = lookUp(repo.git, treeOf(repo.git, parent), path);
  if (existing || !content) checkReplaced(call, path, found(existing));
  if (parent) requireUnprotected(repo, branch, 409);
  const message = body.text('message');
  const sha = commitFiles(repo, { parent, files: { [path]: content }, message, by });
  if (!call.credentials.isApp) repo.unsigned.add(sha);
  checkPushedFile(repo, { path, bytes: content?.length ?? 0, by }, 409);
  checkRefUpdate(repo, { branch, sha, by }, 409);
  if (!parent) repo.defaultBranch = branch;
  moveBranch(repo, branch, sha, by);
  const commit = repo.git.commit(sha);
  const written = lookUp(repo.git, commit.tree, path);
  const entry = written ? entryView(repo, path, written) : null;
  const answer = { content: entry, commit: gitCommitView(repo, commit) };
  return { status: existing ? 200 : 201, body: answer };
}

export const CONTENT_ROUTES = [
  route('GET /contents/{path}', 'contents=read', getContents),
  route('PUT /contents/{path}', 'contents=write', (call) =>
    writeContents(call, call.body.base64('content')),
  ),
  route('DELETE /contents/{path}', 'contents=write', (call) => writeContents(call, null)),
];
