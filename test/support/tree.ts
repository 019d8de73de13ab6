import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { protocPath } from '#libs/formats';
import { removeFolder, ROOT, temporaryFolder } from './folders.js';

const BUF = path.join(ROOT, 'node_modules/@bufbuild/buf/bin/buf');

/** What protoc, or buf, says against the `.proto` files of a folder of a clone. Empty if they compile. */
export function compilerErrors(
  files: Record<string, string>,
  { folder = 'contracts', compiler = 'protoc' } = {},
): string {
  const root = temporaryFolder('clone');
  try {
    const names: string[] = [];
    for (const [file, text] of Object.entries(files)) {
      if (!file.startsWith(`${folder}/`)) continue;
      const name = file.slice(folder.length + 1);
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), text);
      if (name.endsWith('.proto')) names.push(name);
    }
    if (names.length === 0) return 'There is no .proto file.';
    const options = { cwd: root, encoding: 'utf8' } as const;
    const { status, stdout, stderr } =
      compiler === 'buf'
        ? spawnSync(process.execPath, [BUF, 'build'], options)
        : spawnSync(protocPath(), ['-I.', '-o', 'all.binpb', ...names], options);
    return status === 0 ? '' : `Exit ${status}: ${stdout}${stderr}`;
  } finally {
    removeFolder(root);
  }
}

/** The lines that differ between two sets of files, each as `file: +line` or `file: -line`. */
export function changedLines(before: Record<string, string>, after: Record<string, string>) {
  return [...new Set([...Object.keys(before), ...Object.keys(after)])].sort().flatMap((file) => {
    const [older, newer] = [before[file], after[file]].map((text) => text?.split('\n') ?? []);
    return [
      ...older.filter((line) => !newer.includes(line)).map((line) => `${file}: -${line}`),
      ...newer.filter((line) => !older.includes(line)).map((line) => `${file}: +${line}`),
    ];
  });
}
