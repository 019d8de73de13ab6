import { isUtf8 } from 'node:buffer';
import type { Finding } from '#libs/formats';
import { nameOf, type ProposedFile } from '#libs/registry';
import { keyOfCommit } from '../branches.js';
import type { FileEdit, Pull, Repository } from '../host.js';
import { fileFinding } from './file-finding.js';
import {
  blobIdOf,
  changedFiles,
  type FilePlan,
  type Listing,
  type ReviewedChange,
} from './layout.js';

export interface BranchState {
  pull: Pull;
  /** The tip of the base branch. */
  base: string;
  changes: readonly ProposedFile[];
  plan: FilePlan;
  /** What the head holds for each change. */
  reviewed: readonly ReviewedChange[];
  /** The files in the contracts' folders. */
  list: (commit: string) => Promise<Listing>;
  isContractFile: (file: string) => boolean;
}

export type BranchUpdate =
  | { kind: 'current' }
  /** On top of the base, these give the branch as it should be. */
  | { kind: 'outdated'; edits: FileEdit[] }
  | { kind: 'blocked'; findings: Finding[] };

/** Whether a proposal's branch would still leave the right files on the base, and if not, what would. */
export async function planBranchUpdate(
  repository: Repository,
  state: BranchState,
): Promise<BranchUpdate> {
  const { pull, changes, plan, reviewed } = state;
  const isOwnHead = (await keyOfCommit(repository, pull.head)) === pull.key;
  const isUndone = (file: ReviewedChange, at: number): boolean =>
    (file.content === null) === (changes[at]?.action === 'add');
  // A reviewer took the change out. The check says so, and the reader does not put it back.
  if (!isOwnHead && reviewed.some(isUndone)) return { kind: 'current' };

  const wanted = new Map(plan.edits.map(({ path, text }) => [path, text]));
  const findings: Finding[] = [];
  for (const edit of reviewed.filter((file, at) => file.edited && !isUndone(file, at))) {
    const file = plan.fileOf(edit);
    if (file === undefined) findings.push(editOvertaken(edit));
    else if (edit.content && isUtf8(edit.content))
      wanted.set(file, Buffer.from(edit.content).toString());
    else return { kind: 'current' };
  }

  const forkPoint = (await repository.mergeBase(state.base, pull.head)) ?? state.base;
  const [fork, head, base] = await listAll(state.list, [forkPoint, pull.head, state.base]);
  const touched = new Set(changedFiles(fork, head));
  const proposed = new Set(reviewed.map(({ file }) => file));
  const isOurs = (file: string): boolean =>
    wanted.has(file) || proposed.has(file) || state.isContractFile(file);
  const isWanted = (file: string): boolean => {
    const merged = (touched.has(file) ? head : base).get(file);
    const text = wanted.get(file);
    return (
      merged === (text === undefined ? base.get(file) : text === null ? undefined : blobIdOf(text))
    );
  };
  const conflicts = (file: string): boolean => changedOnBothSides([fork, head, base], file);

  const ours = [...new Set([...wanted.keys(), ...touched])].filter(isOurs);
  if (!isOwnHead) {
    const strays = ours.filter(
      (file) => touched.has(file) && !proposed.has(file) && !isWanted(file),
    );
    findings.push(...strays.map(notInProposal));
  }
  if (findings.length > 0) return { kind: 'blocked', findings };
  if (ours.every((file) => isWanted(file) && !conflicts(file))) return { kind: 'current' };

  const listWhole = (commit: string): Promise<Listing> => repository.files(commit, '');
  const whole = await listAll(listWhole, [forkPoint, pull.head, state.base]);
  return withOtherEdits(repository, whole, wanted, isOurs);
}

/** Where the branch left the base, its head, and the base now. */
type Three<Item> = [fork: Item, head: Item, base: Item];

async function listAll(
  list: (commit: string) => Promise<Listing>,
  [fork, head, base]: Three<string>,
): Promise<Three<Listing>> {
  return [await list(fork), await list(head), await list(base)];
}

function changedOnBothSides([fork, head, base]: Three<Listing>, file: string): boolean {
  return new Set([fork.get(file), head.get(file), base.get(file)]).size === 3;
}

/** Adds a reviewer's edits of files that are no contracts, such as a README. */
async function withOtherEdits(
  repository: Repository,
  listings: Three<Listing>,
  wanted: Map<string, string | null>,
  isOurs: (file: string) => boolean,
): Promise<BranchUpdate> {
  const [fork, head, base] = listings;
  const findings: Finding[] = [];
  for (const file of changedFiles(fork, head).filter((changed) => !isOurs(changed))) {
    const id = head.get(file);
    const [bytes] = id === undefined ? [] : await repository.blobs([id]);
    if (changedOnBothSides(listings, file) || (bytes && !isUtf8(bytes)))
      findings.push(editConflicts(file));
    wanted.set(file, bytes ? Buffer.from(bytes).toString() : null);
  }
  if (findings.length > 0) return { kind: 'blocked', findings };
  return { kind: 'outdated', edits: editsTo(base, wanted) };
}

/** Those of the wanted texts that a commit does not hold yet. */
function editsTo(listing: Listing, wanted: ReadonlyMap<string, string | null>): FileEdit[] {
  return [...wanted]
    .filter(([path, text]) => listing.get(path) !== (text === null ? undefined : blobIdOf(text)))
    .map(([path, text]) => ({ path, text }));
}

function editOvertaken(edit: ReviewedChange): Finding {
  return fileFinding(
    'EDIT_NOT_KEPT',
    edit.file,
    `A higher version than ${nameOf(edit)} now holds this file, so the branch cannot be brought ` +
      "up to date and keep a reviewer's edit.",
    'Undo that edit, or withdraw the proposal and submit the edited text.',
  );
}

function editConflicts(file: string): Finding {
  return fileFinding(
    'EDIT_NOT_KEPT',
    file,
    "The branch is out of date, and the reader cannot carry a reviewer's edit of this file over.",
    'Merge the base branch into this one by hand.',
  );
}

function notInProposal(file: string): Finding {
  return fileFinding(
    'FILE_NOT_IN_PROPOSAL',
    file,
    'The proposal does not make this edit, so a merge would not publish it.',
    'Undo the edit, and make it in a pull request of its own.',
  );
}
