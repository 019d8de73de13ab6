import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import os from 'node:os';
import path from 'node:path';
import type { Pair } from '../check.js';

export const CATEGORY_OF = { wire: 'WIRE', json: 'WIRE_JSON', source: 'FILE' } as const;

const { platform, arch } = process;
const processor = arch === 'arm64' && platform === 'linux' ? 'aarch64' : arch;
const binary = platform === 'win32' ? 'buf.exe' : 'buf';
/** The binary itself, since the package's wrapper starts a second Node. */
export const BUF = createRequire(import.meta.url).resolve(
  `@bufbuild/buf-${platform}-${processor}/bin/${binary}`,
);
const CONFIG = JSON.stringify({ version: 'v2', breaking: { use: Object.values(CATEGORY_OF) } });
const FOUND_SOMETHING = 100;

function buf<Line>(args: string[], cwd?: string): Line[] {
  const { status, stdout, stderr } = spawnSync(BUF, args, {
    cwd,
    encoding: 'utf8',
    maxBuffer: 1e9,
  });
  if (status !== 0 && status !== FOUND_SOMETHING) throw new Error(`buf failed: ${stderr}`);
  return stdout.split('\n').flatMap((line) => (line ? [JSON.parse(line) as Line] : []));
}

/** buf's rules in the three categories, each with the classes that it stands for. */
export function bufRules(): Map<string, string[]> {
  const args = ['config', 'ls-breaking-rules', '--version', 'v2', '--format', 'json'];
  const rules = buf<{ id: string; categories: string[] }>(args).map(({ id, categories }) => {
    const classes = Object.entries(CATEGORY_OF).filter(([, name]) => categories.includes(name));
    return [id, classes.map(([name]) => name)] as const;
  });
  return new Map(rules.filter(([, classes]) => classes.length > 0));
}

/** Writes each pair as `before/N.proto` and `after/N.proto`, for as long as `use` runs. */
export async function withPairsOnDisk<T>(
  pairs: readonly Pair<string>[],
  use: (folder: string) => T | Promise<T>,
): Promise<T> {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), 'contracts-buf-'));
  try {
    for (const side of ['before', 'after'] as const) {
      fs.mkdirSync(path.join(folder, side));
      pairs.forEach((pair, n) =>
        fs.writeFileSync(path.join(folder, side, `${n}.proto`), pair[side]),
      );
    }
    return await use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true });
  }
}

export function bufBreaking(folder: string): { path: string; type: string; message: string }[] {
  const flags = ['--exclude-imports', '--error-format', 'json', '--config', CONFIG];
  return buf(['breaking', '--against', '../before', ...flags], path.join(folder, 'after'));
}

/** The ids that buf reports for each pair, from one run. No two pairs may share a package. */
export async function bufVerdicts(pairs: readonly Pair<string>[]): Promise<Set<string>[]> {
  const verdicts = pairs.map(() => new Set<string>());
  for (const finding of await withPairsOnDisk(pairs, bufBreaking)) {
    if (finding.type === 'COMPILE') throw new Error(`buf refuses ${JSON.stringify(finding)}`);
    verdicts[parseInt(path.basename(finding.path))].add(finding.type);
  }
  return verdicts;
}
