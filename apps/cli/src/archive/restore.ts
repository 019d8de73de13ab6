import { setTimeout as sleep } from 'node:timers/promises';
import {
  ARCHIVE_MEDIA_TYPE,
  ArchiveFolder,
  toLines,
  verify,
  type Manifest,
  type Recovery,
  type RecoveryReport,
  type Restored,
} from '#libs/archive';
import { count, type Output } from '../client/shell/output.js';
import { withProgress } from '../client/shell/progress.js';
import type { Context } from '../client/shell/run.js';
import { asFailure, counted, patience } from './transfer.js';

interface Input {
  dir: string;
  afterLoss?: boolean;
  verify?: boolean;
  timeout?: number;
}

const RECOVERY_SECONDS = 120;
const POLL_MS = 200;

export async function restore(context: Context, input: Input): Promise<void> {
  const { out } = context;
  const folder = new ArchiveFolder(input.dir);
  const manifest = await withProgress(out, 'Verifying', async (update) => {
    const total = folder.manifest().files + 1;
    return verify(counted(folder.files(), (done) => update(`Verifying ${done} of ${total} files`)));
  }).catch(asFailure);
  const { id, revision } = manifest.registry;
  if (input.verify) {
    const whole = `${input.dir} is whole: revision ${revision} of registry ${id}.`;
    return out.result({ dir: input.dir, registry: id, revision }, () => out.line(whole));
  }
  // A refusal in the middle of an upload can look like a broken connection.
  await recoveryOf(context.client);
  const restored = await upload(context, folder, manifest, input);
  const isAwaited = restored.recovering && restored.otherReviewHost === null;
  const recovery = isAwaited ? await awaitRecovery(context, input) : null;
  out.result(
    { ...restored, ...(recovery?.report && { recovering: false, fence: null }), recovery },
    () => describe(out, restored, recovery),
  );
}

function upload(
  { client, out }: Context,
  folder: ArchiveFolder,
  { files }: Manifest,
  input: Input,
): Promise<Restored> {
  return withProgress(out, 'Sending', async (update) => {
    const sent = counted(folder.files(), (done) =>
      update(done > files ? 'Loading the database' : `Sending ${done} of ${files + 1} files`),
    );
    const response = await client.request('POST', '/archive/restore', {
      ...patience(input),
      query: { afterLoss: input.afterLoss },
      headers: { 'content-type': ARCHIVE_MEDIA_TYPE },
      body: toLines(sent),
    });
    return (await response.json()) as Restored;
  });
}

async function recoveryOf(client: Context['client']): Promise<Recovery> {
  return (await (await client.request('GET', '/archive/recovery')).json()) as Recovery;
}

function awaitRecovery({ client, out }: Context, { timeout }: Input): Promise<Recovery> {
  const deadline = timeout === 0 ? Infinity : Date.now() + (timeout ?? RECOVERY_SECONDS) * 1000;
  const waiting = 'Restored. Waiting for a reader to compare it with the repository';
  return withProgress(out, waiting, async (update) => {
    for (; ; await sleep(POLL_MS)) {
      const recovery = await recoveryOf(client);
      if (recovery.state !== 'running' || Date.now() > deadline) return recovery;
      update(recovery.error === null ? waiting : `${waiting} (${recovery.error})`);
    }
  });
}

function describe(out: Output, restored: Restored, recovery: Recovery | null): void {
  const { revision, subjects, versions, proposals, fence, otherReviewHost } = restored;
  const held = [
    count(subjects, 'subject'),
    count(versions, 'version'),
    count(proposals, 'proposal'),
  ];
  out.line(`Restored revision ${revision}: ${held.join(', ')}.`);
  if (otherReviewHost !== null) {
    warn(
      out,
      `This registry is reviewed in ${otherReviewHost}, and the server is set up for another ` +
        'host. Reads work. Restart the server with the GITHUB_* settings of that repository.',
    );
  } else if (recovery?.report) describeReport(out, recovery.report);
  else if (recovery !== null) {
    const cause = recovery.error ?? 'Check that one is running.';
    warn(
      out,
      `No reader has finished the recovery yet. ${cause} GET /archive/recovery follows it.`,
    );
  } else if (fence !== null) warn(out, `The ledger is further on than this archive. ${fence}`);
}

function describeReport(out: Output, report: RecoveryReport): void {
  const { checked, discrepancies, pulls, unrecovered } = report;
  out.line('New ids resume past a gap.');
  const matching = checked - discrepancies.length;
  out.line(`${matching} of ${count(checked, 'reviewed version')} match the repository's history.`);
  for (const { subject, version, kind, file, commit } of discrepancies) {
    const fault = kind === 'differs' ? `differs from ${file} in` : 'cannot be checked: there is no';
    warn(out, `${subject}_${version} ${fault} commit ${commit}.`);
  }
  if (pulls.length > 0) out.line('Pull requests since the archive:');
  for (const { title, state, proposalId, url } of pulls) {
    const fate = state === 'merged' ? 'merged and applied' : state;
    out.line(`  ${title}: ${fate} (proposal ${proposalId}${url === null ? '' : `, ${url}`})`);
  }
  for (const { branch, url, reason } of unrecovered) {
    warn(out, `${url ?? branch} could not be taken back in, so submit its change again. ${reason}`);
  }
}

function warn(out: Output, text: string): void {
  out.line(['yellow', 'warning: '], text);
}
