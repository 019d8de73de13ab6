import { UsageError } from '../shell/failures.js';
import type { Context } from '../shell/run.js';
import { statOf } from '../tree/read-file.js';
import { checkTree, type TreeInput } from './push.js';
import { checkFile, type FileInput } from './submit.js';

type CheckInput = Omit<FileInput & TreeInput, 'file' | 'dir'> & { target: string };

const FOR_A_FILE = ['subject', 'path', 'supersedes', 'metadata', 'ruleSet'] as const;
const FOR_A_FOLDER = [
  'config',
  'subjectTemplate',
  'exclude',
  'module',
  'prune',
  'include',
  'only',
  'replace',
  'replaceProposal',
] as const;

export function check(context: Context, input: CheckInput): Promise<number> {
  const { target } = input;
  const isFolder = target !== '-' && statOf(target).isDirectory();
  const misplaced = (isFolder ? FOR_A_FILE : FOR_A_FOLDER).find(
    (name) => input[name] !== undefined,
  );
  if (misplaced !== undefined) {
    const flag = misplaced.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
    throw new UsageError(`--${flag} is not for a ${isFolder ? 'folder' : 'file'}. Leave it out.`);
  }
  return isFolder
    ? checkTree(context, { ...input, dir: target })
    : checkFile(context, { ...input, file: target });
}
