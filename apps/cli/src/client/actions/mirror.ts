import type { MirrorStatus } from '#libs/client';
import { UsageError } from '../shell/failures.js';
import { printFindings } from '../shell/findings.js';
import { count, type Output } from '../shell/output.js';
import type { Context } from '../shell/run.js';
import { follow } from './outcome.js';

interface Input {
  subject?: string;
  propose?: number;
  breakingReason?: string;
}

const ROWS_SHOWN = 20;

export async function mirror(context: Context, input: Input): Promise<void> {
  const { client, out } = context;
  const { subject, propose: version, breakingReason } = input;
  if (subject === undefined) {
    if (version !== undefined) throw new UsageError('Name the subject of the version to propose.');
    const status = await client.mirror();
    return out.result(status, () => describe(out, status));
  }
  if (version !== undefined) {
    const result = await client.proposeFromMirror({ subject, version, breakingReason });
    if (!out.json) printFindings(out, result.findings);
    return out.result(await follow(context, result, false));
  }
  const versions = await client.mirrored(subject);
  const rows = versions.map((each) =>
    [
      each.version,
      each.id,
      each.state,
      each.targetVersion ?? '-',
      each.targetId ?? '-',
      each.error ?? '',
    ].map(String),
  );
  const head = ['VERSION', 'ID', 'STATE', 'VERSION THERE', 'ID THERE', 'ERROR'];
  out.result(versions, () => out.table(head, rows, 'Nothing of it is mirrored.'));
}

function describe(out: Output, status: MirrorStatus): void {
  const { enabled, url, mode, error, mirrored, waiting, lagSeconds, refusals, unapproved } = status;
  if (!enabled) return out.line('No mirror is set. Give the reader CONTRACTS_MIRROR_URL.');
  const lag =
    waiting === 0 ? 'nothing waits' : `${waiting} waiting, the oldest for ${lagSeconds} s`;
  out.line(`${url}, in ${mode} mode: ${count(mirrored, 'version')} there, ${lag}.`);
  if (error !== null) out.line(['red', 'error: '], error);
  for (const { subject, version, error: reason } of refusals.slice(0, ROWS_SHOWN)) {
    out.line(['red', 'refused: '], `${subject}_${version}: ${reason}`);
  }
  for (const { subject, version } of unapproved.slice(0, ROWS_SHOWN)) {
    out.line(['yellow', 'unapproved: '], `${subject}, version ${version} there`);
  }
  if (Math.max(refusals.length, unapproved.length) > ROWS_SHOWN) {
    out.line(
      `In all, ${refusals.length} are refused and ${unapproved.length} unapproved. --json lists them.`,
    );
  }
  if (unapproved.length > 0) out.note('To review one: contracts mirror SUBJECT --propose VERSION');
}
