import fs from 'node:fs';
import { RefusedError, type Contract } from '#libs/client';
import { choose, requireAsAsked, requireCompiling } from '../pull/choose.js';
import { Fetcher, nameOf } from '../pull/fetcher.js';
import { filesOf, place, type Placed } from '../pull/layout.js';
import { lockOf, readLock, type Lock } from '../pull/lock.js';
import { objectionTo } from '../pull/together.js';
import { Failure, UsageError } from '../shell/failures.js';
import { count } from '../shell/output.js';
import { withProgress } from '../shell/progress.js';
import type { Context } from '../shell/run.js';
import { LOCK_FILE } from '../tree/names.js';
import { shown } from '../tree/read-file.js';
import { contextName, inContext, splitVersion } from '../tree/subjects.js';
import { writeTree } from '../tree/write.js';
import { warnIfDeprecated } from './reading.js';

interface PullInput {
  dir: string;
  subjects: string[];
  prefix?: string;
  context?: string;
  locked?: boolean;
  force?: boolean;
}

export async function pull(context: Context, input: PullInput): Promise<void> {
  const { client, out } = context;
  const { dir, locked, force } = input;
  const old = openLock(input);
  const placed = await withProgress(out, 'Pulling', (update) => {
    const fetcher = new Fetcher(client, (done) => update(`Pulled ${count(done, 'contract')}`));
    const work = old && locked ? reproduce(fetcher, old) : resolve(context, fetcher, input);
    return work.finally(() => fetcher.stop());
  });
  const files = filesOf(placed);
  const lock = lockOf(placed, files);
  if (old && locked) requireAsLocked(lock, old);
  const { written, removed } = writeTree(dir, {
    files,
    previous: new Map(Object.entries(old?.files ?? {})),
    record: { name: LOCK_FILE, text: `${JSON.stringify(lock, null, 2)}\n` },
    force,
  });
  warnAbout(context, dir, placed);
  out.result({ contracts: lock.contracts, written, removed }, () => {
    const changes = `${count(written.length, 'file')} written, ${removed.length} removed`;
    out.line(`Pulled ${count(placed.length, 'contract')} into ${shown(dir)}: ${changes}.`);
  });
}

function openLock({ dir, subjects, prefix, context, locked }: PullInput): Lock | undefined {
  if (fs.statSync(dir, { throwIfNoEntry: false })?.isDirectory() === false) {
    throw new UsageError(`${shown(dir)} is a file. Name a folder.`);
  }
  if (locked && (subjects.length > 0 || prefix !== undefined || context !== undefined)) {
    throw new UsageError(`--locked pulls what ${LOCK_FILE} lists. Name no subjects beside it.`);
  }
  const lock = readLock(dir);
  if (lock !== undefined || !locked) return lock;
  throw new Failure('no-lock', `${shown(dir)} has no ${LOCK_FILE}. Pull once without --locked.`);
}

async function resolve(context: Context, fetcher: Fetcher, input: PullInput): Promise<Placed[]> {
  const { out } = context;
  const asked = input.subjects.map(splitVersion);
  const named = await Promise.all(
    asked.map(({ subject, version }) => fetcher.get(inContext(subject, input.context), version)),
  );
  const isListing = named.length === 0 || input.prefix !== undefined;
  const roots = [...named, ...(isListing ? await listed(context, fetcher, input, named) : [])];
  if (roots.length === 0) {
    throw new Failure(
      'no-contracts',
      'No published contract matches. `contracts list` shows them.',
    );
  }
  const known = await fetcher.withImports(roots);
  requireAsAsked(
    named.filter((_, index) => asked[index]?.version),
    known,
  );
  const choice = choose(roots, known);
  await requireCompiling(choice);
  for (const taken of new Set(choice.raises.map((raise) => raise.taken))) {
    const lower = count(choice.raises.filter((raise) => raise.taken === taken).length, 'importer');
    out.note(`Took ${nameOf(taken)}, with which ${lower} of a lower version can still compile.`);
  }
  return place(choice.contracts, (text) => out.warn(text));
}

/** The current tree of a context. A subject whose versions are all disabled has no latest. */
async function listed(
  { client, out }: Context,
  fetcher: Fetcher,
  { prefix, context = '' }: PullInput,
  named: Contract[],
): Promise<Contract[]> {
  const filter = { prefix: prefix && inContext(prefix, context), context: contextName(context) };
  const subjects = await client.subjects(filter).all();
  const wanted = subjects.filter((subject) => !named.some((one) => one.subject === subject));
  const latest = fetcher.getAll(wanted.map((subject) => ({ subject }))).map((fetching, index) =>
    fetching.catch((error: unknown) => {
      if (!(error instanceof RefusedError) || !error.code.startsWith('version-')) throw error;
      out.warn(`${wanted[index]} is left out: it has no version that may be served.`);
      return [];
    }),
  );
  return (await Promise.all(latest)).flat().filter(({ retiredAt }) => !retiredAt);
}

async function reproduce(fetcher: Fetcher, { contracts }: Lock): Promise<Placed[]> {
  const fetched = await Promise.all(fetcher.getAll(contracts));
  return contracts.map(({ file, aliases = [] }, index) => ({
    contract: fetched[index] as Contract,
    file,
    aliases,
  }));
}

function requireAsLocked(now: Lock, then: Lock): void {
  const changed = now.contracts.find(
    ({ id, file }, index) =>
      id !== then.contracts[index]?.id || now.files[file] !== then.files[file],
  );
  if (changed === undefined) return;
  const cause = `${nameOf(changed)} has another id or text here than ${LOCK_FILE} records.`;
  throw new Failure('lock-mismatch', `${cause} Check --url, or pull without --locked.`);
}

function warnAbout({ out }: Context, dir: string, placed: Placed[]): void {
  for (const { contract } of placed) warnIfDeprecated(out, contract);
  const protos = placed.filter(({ contract }) => contract.schemaType === 'PROTOBUF');
  for (const name of protos.flatMap(({ file, aliases }) => [file, ...aliases])) {
    if (!name.endsWith('.proto'))
      out.warn(`"${name}" is imported without ".proto", so buf cannot find it.`);
  }
  const objection = objectionTo(
    dir,
    protos.map(({ file }) => file),
  );
  if (objection === undefined) return;
  out.warn(`The files do not compile in one run: ${objection} Pull fewer subjects to a folder.`);
}
