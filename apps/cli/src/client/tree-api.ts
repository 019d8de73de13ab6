// What the package exports as `contracts-registry/tree`. Its declarations are written from this
// file alone, so its signatures name only its own types and the client's.
import type {
  BatchResult,
  CheckResult,
  ContractsClient,
  SchemaType,
  Submission,
} from '#libs/client';
import { build } from './actions/build.js';
import { pull } from './actions/pull.js';
import { checkTree as check, push } from './actions/push.js';
import { submissionOf } from './actions/verdicts.js';
import { Output } from './shell/output.js';
import { loadTree } from './tree/load.js';

export interface Reporting {
  /** Given each line that the command would print on standard error, such as a warning. */
  onNote?: (line: string) => void;
}

/** The command's flags of the same names. They add to the folder's `contracts.yaml`. */
export interface TreeOptions extends Reporting {
  config?: string;
  subjectTemplate?: string;
  context?: string;
  exclude?: string[];
  include?: string[];
  only?: string[];
  /** Each is `name=subject` or `name=subject@3`. */
  reference?: string[];
  type?: SchemaType;
}

export interface PushOptions extends TreeOptions {
  description?: string;
  breakingReason?: string;
  module?: string;
  prune?: boolean;
  replace?: boolean;
}

export interface PullOptions extends Reporting {
  /** Each may end in a version, as in `orders@1.x`. The default is the whole context. */
  subjects?: string[];
  prefix?: string;
  context?: string;
  locked?: boolean;
  force?: boolean;
}

export interface BuiltTree {
  out: string;
  contracts: (Pick<Submission, 'subject' | 'path' | 'schemaType' | 'references'> & {
    file: string;
  })[];
}

export interface CheckedTree {
  ok: boolean;
  contracts: CheckResult[];
}

export interface PulledTree {
  contracts: { subject: string; version: number; id: number | null; file: string }[];
  written: string[];
  removed: string[];
}

/** A folder's schemas, named and linked, as `ContractsClient.submitAll` takes them. */
export function readTree(dir: string, options: TreeOptions = {}): Submission[] {
  const sources = loadTree(new KeptOutput(options), dir, options);
  return sources.map((source) => submissionOf(source, undefined));
}

/** As `contracts build`: writes the files into `out` as they would be submitted. */
export function buildTree(
  dir: string,
  out: string,
  options: TreeOptions & { force?: boolean } = {},
): BuiltTree {
  const output = new KeptOutput<BuiltTree>(options);
  build({ out: output }, { ...options, dir, out });
  return output.kept;
}

/** As `contracts check`. It stores nothing. */
export async function checkTree(
  client: ContractsClient,
  dir: string,
  options: PushOptions = {},
): Promise<CheckedTree> {
  const out = new KeptOutput<CheckedTree>(options);
  await check({ client, out }, { ...options, dir });
  return out.kept;
}

/** As `contracts push`: submits what has changed as one proposal. */
export async function pushTree(
  client: ContractsClient,
  dir: string,
  options: PushOptions = {},
): Promise<BatchResult> {
  const out = new KeptOutput<BatchResult>(options);
  await push({ client, out }, { ...options, dir });
  return out.kept;
}

/** As `contracts pull`: writes published contracts, their imports and a lock file. */
export async function pullTree(
  client: ContractsClient,
  dir: string,
  options: PullOptions = {},
): Promise<PulledTree> {
  const out = new KeptOutput<PulledTree>(options);
  await pull({ client, out }, { ...options, subjects: options.subjects ?? [], dir });
  return out.kept;
}

/** Keeps what `--json` would print. */
class KeptOutput<Result> extends Output {
  kept!: Result;

  constructor({ onNote }: Reporting) {
    const write = (data: string | Uint8Array): unknown => data && onNote?.(String(data).trimEnd());
    super({ stdout: { write: () => undefined }, stderr: { write }, env: {}, json: true });
  }

  override result(value: unknown): void {
    this.kept = value as Result;
  }
}
