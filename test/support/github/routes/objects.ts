import { FILE_MODE, FOLDER_MODE, type Leaf, type Signature } from '../git/objects.js';
import { editTree, isFolder, lookUp, walk } from '../git/trees.js';
import { Input } from '../http/input.js';
import { created, ok, route, type Answer, type Call, type Route } from '../http/route.js';
import { found, Refusal } from '../model/refusal.js';
import { requireCommits, resolve, signatureOf, type Repository } from '../model/repository.js';
import { checkPushedFile } from '../model/rules.js';
import { gitCommitView } from '../views/commits.js';
import { checkPath, rawAnswer, wantsRaw, wrappedBase64 } from './contents.js';

const MAX_TREE_ENTRIES = 100_000;
const MODES = [FILE_MODE, '100755', '120000', FOLDER_MODE];

function treeView({ git }: Repository, sha: string, recursive: boolean): object {
  const entries = recursive ? walk(git, sha) : git.tree(sha);
  const tree = entries.slice(0, MAX_TREE_ENTRIES).map((entry) => ({
    path: entry.name,
    mode: entry.mode,
    type: isFolder(entry) ? 'tree' : 'blob',
    sha: entry.sha,
    size: git.blobs.get(entry.sha)?.length,
  }));
  return { sha, tree, truncated: entries.length > MAX_TREE_ENTRIES };
}

function getTree({ repo, params, query }: Call): Answer {
  const [name = '', ...path] = params.text('tree_sha').split(':');
  const root = repo.git.trees.has(name) ? name : repo.git.commit(found(resolve(repo, name))).tree;
  const leaf = found(lookUp(repo.git, root, path.join(':')));
  if (!isFolder(leaf))
    throw new Refusal(422, 'Invalid object requested. SHA must identify a tree.');
  // Any value turns recursion on, even "false".
  return ok(treeView(repo, leaf.sha, query.optional('recursive') !== undefined));
}

function editOf({ git }: Repository, base: string, entry: Input): [string, Leaf | null] {
  const path = checkPath(entry.text('path'));
  const mode = entry.oneOf('mode', MODES);
  const content = entry.optional('content');
  if ((content === undefined) === (entry.raw('sha') === undefined)) {
    throw new Refusal(422, 'Must supply either tree.sha or tree.content, and not both.');
  }
  const sha = content === undefined ? entry.nullable('sha') : git.writeBlob(content);
  if (sha === undefined) {
    if (!lookUp(git, base, path)) throw new Refusal(422, 'GitRPC::BadObjectState');
    return [path, null];
  }
  const [type, objects] = mode === FOLDER_MODE ? ['tree', git.trees] : ['blob', git.blobs];
  entry.oneOf('type', [type], type);
  if (!objects.has(sha)) throw new Refusal(422, `tree.sha ${sha} is not a valid ${type}`);
  return [path, { mode, sha }];
}

function createTree({ repo, body, by }: Call): Answer {
  const base = body.optional('base_tree') ?? repo.git.emptyTree;
  if (!repo.git.trees.has(base)) throw new Refusal(422, 'base_tree is not a valid tree oid');
  const edits = body.list('tree').map((entry) => editOf(repo, base, new Input(entry)));
  if (edits.length === 0) throw new Refusal(422, 'Invalid tree info');
  if (edits.length > repo.maxTreeEntries) {
    throw new Refusal(
      422,
      "Sorry, your request timed out. It's likely that your input was too large.",
    );
  }
  for (const [path, leaf] of edits) {
    checkPushedFile(repo, { path, by, bytes: repo.git.blobs.get(leaf?.sha ?? '')?.length ?? 0 });
  }
  return created(treeView(repo, editTree(repo.git, base, new Map(edits)), false));
}

function signatureIn(body: Input, member: string, fallback: Signature): Signature {
  if (body.raw(member) === undefined) return fallback;
  const given = new Input(body.raw(member));
  const date = given.optional('date') ?? fallback.date;
  return { name: given.text('name'), email: given.text('email'), date };
}

function createCommit({ repo, body, by, credentials }: Call): Answer {
  const { git } = repo;
  const [tree, parents, message] = [body.text('tree'), body.texts('parents'), body.text('message')];
  if (!git.trees.has(tree)) throw new Refusal(422, 'Tree SHA does not exist');
  if (!parents.every((parent) => git.commits.has(parent))) {
    throw new Refusal(422, 'Parent SHA does not exist or is not a commit object');
  }
  const author = signatureIn(body, 'author', signatureOf(by));
  const committer = signatureIn(body, 'committer', author);
  const sha = git.writeCommit({ tree, parents, message, author, committer });
  // GitHub signs for an App, unless the request names an author or a committer.
  if (!credentials.isApp || body.raw('author') || body.raw('committer')) repo.unsigned.add(sha);
  return created(gitCommitView(repo, git.commit(sha)));
}

function createBlob({ repo, body }: Call): Answer {
  const encoding = body.oneOf('encoding', ['utf-8', 'base64'], 'utf-8');
  const content = encoding === 'base64' ? body.base64('content') : body.text('content');
  return created({ sha: repo.git.writeBlob(content) });
}

function getBlob(call: Call): Answer {
  const sha = call.params.text('file_sha');
  const bytes = found(call.repo.git.blobs.get(sha));
  if (wantsRaw(call)) return rawAnswer(bytes);
  return ok({ sha, size: bytes.length, encoding: 'base64', content: wrappedBase64(bytes) });
}

function closedWhileEmpty(open: Route): Route {
  const handle = (call: Call): Answer => {
    requireCommits(call.repo);
    return open.handle(call);
  };
  return { ...open, handle };
}

export const OBJECT_ROUTES = [
  route('GET /git/trees/{tree_sha}', 'contents=read', getTree),
  route('POST /git/trees', 'contents=write', createTree),
  route('GET /git/blobs/{file_sha}', 'contents=read', getBlob),
  route('POST /git/blobs', 'contents=write', createBlob),
  route('GET /git/commits/{commit_sha}', 'contents=read', ({ repo, params }) =>
    ok(gitCommitView(repo, found(repo.git.commits.get(params.text('commit_sha'))))),
  ),
  route('POST /git/commits', 'contents=write', createCommit),
].map(closedWhileEmpty);
