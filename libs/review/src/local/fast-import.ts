import type { FileEdit } from '../host.js';

/** A file as it stands in another commit. Mode `000000` means that it is gone. */
export interface TreeEntry {
  path: string;
  mode: string;
  id: string;
}

export interface ImportedCommit {
  parents: string[];
  author?: string;
  message: string;
  files: readonly (FileEdit | TreeEntry)[];
}

const REGISTRY = 'Contracts Registry';
const SCRATCH_REF = 'refs/contracts/scratch';

/** Input for `git fast-import`, which makes a commit of any size in one process and prints its id. */
export function importScript({ parents, author, message, files }: ImportedCommit): string {
  return [
    `commit ${SCRATCH_REF}`,
    'mark :1',
    `author ${signature(author ?? REGISTRY)}`,
    `committer ${signature(REGISTRY)}`,
    data(message),
    ...parents.map((parent, index) => `${index === 0 ? 'from' : 'merge'} ${parent}`),
    ...files.map(fileCommand),
    '',
    'get-mark :1',
    // With nothing to point at, the scratch ref is never written.
    `reset ${SCRATCH_REF}`,
    '',
    'done\n',
  ].join('\n');
}

function signature(name: string): string {
  const seconds = Math.floor(Date.now() / 1000);
  return `${name.replace(/[<>\p{Cc}]/gu, ' ')} <contracts@localhost> ${seconds} +0000`;
}

function data(text: string): string {
  return `data ${Buffer.byteLength(text)}\n${text}`;
}

function fileCommand(file: FileEdit | TreeEntry): string {
  const path = `"${file.path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
  if ('id' in file)
    return file.mode === '000000' ? `D ${path}` : `M ${file.mode} ${file.id} ${path}`;
  return file.text === null ? `D ${path}` : `M 100644 inline ${path}\n${data(file.text)}`;
}
