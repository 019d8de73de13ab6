import {
  ChecksFailed,
  rowsOf,
  type CheckedChanges,
  type CheckedVersion,
} from '../checks/version-checks.js';
import type { CompiledSchemaCache } from '../compile/compiled-schema-cache.js';
import { authorize, type Caller } from '../model/access.js';
import { passes } from '../model/findings.js';
import { contentKeyOf } from '../model/identity.js';
import type { Writer } from '../model/ports.js';
import type { Change, Contract, Proposal, PullRequest, Version } from '../model/types.js';
import { requireWritable } from '../policy/policies.js';
import { recordUnreviewed } from '../proposals/events.js';
import { openProposal } from '../proposals/transitions.js';
import type { CheckedRetirement } from '../tree/retirement.js';

export interface Committed {
  /** Null where no review was needed, so that the contracts are published already. */
  proposal: Proposal | null;
  changes: Change[];
  added: Contract[];
}

/** Step four of every write: stores checked versions, pending or published with their ids. */
export class VersionPublisher {
  constructor(private readonly schemas: CompiledSchemaCache) {}

  /** Opens a proposal, or publishes at once where no policy asks for review. */
  async commit(
    writer: Writer,
    caller: Caller,
    versions: CheckedVersion[],
    description: string | undefined,
    { retirements = [], pull }: { retirements?: CheckedRetirement[]; pull?: PullRequest } = {},
  ): Promise<Committed> {
    const all = [...versions.filter(({ isAutomatic }) => !isAutomatic), ...retirements];
    for (const { row, policy } of all) {
      authorize(caller, 'propose', row.subject);
      requireWritable(row.subject, policy);
    }
    const fails = ({ row }: { row: Version }): boolean => !passes(row.findings);
    if (versions.some(fails) || retirements.some(fails)) {
      throw new ChecksFailed(versions.filter(fails), retirements.filter(fails));
    }
    const changes = changesOf({ versions, retirements });
    if ([...versions, ...retirements].every(({ policy }) => policy.review === 'none')) {
      const published = await this.publish(writer, versions);
      await recordUnreviewed(writer, caller, 'add', published);
      const retired = retirements.map(({ row }) => row);
      await writer.retire(retired, new Date());
      await recordUnreviewed(writer, caller, 'retire', retired);
      const added = published.map((row) => ({ ...row, proposal: null }));
      return { proposal: null, changes, added };
    }
    const kind = changes.length === 1 && retirements.length === 0 ? 'add' : 'batch';
    const draft = { kind, description, changes, pull } as const;
    const proposal = await openProposal(writer, caller, draft, rowsOf(versions));
    const pending = await this.storePending(writer, versions, proposal.id);
    return { proposal, changes, added: pending.map((row) => ({ ...row, proposal })) };
  }

  /** A version that would be undeleted stays as it is until the merge. */
  storePending(writer: Writer, versions: CheckedVersion[], id: number): Promise<Version[]> {
    const added = versions.filter(({ isStored }) => !isStored);
    return this.store(writer, added, (row) => ({ ...row, proposalId: id }));
  }

  /** Gives each version its id: the one that it had, or its content has, or else the next. */
  async publish(
    writer: Writer,
    versions: CheckedVersion[],
    { proposalId, now = new Date() }: { proposalId?: number; now?: Date } = {},
  ): Promise<Version[]> {
    const unnumbered = rowsOf(versions).filter(({ id }) => id === null);
    const idOf = await writer.assignIds(unnumbered.map(contentKeyOf));
    return this.store(writer, versions, (row) => ({
      ...row,
      state: 'published',
      id: row.id ?? idOf(contentKeyOf(row)),
      proposalId: proposalId ?? row.proposalId,
      publishedAt: row.publishedAt ?? now,
    }));
  }

  private async store(
    writer: Writer,
    versions: CheckedVersion[],
    change: (row: Version) => Version,
  ): Promise<Version[]> {
    const changed = versions.map((version) => ({ ...version, row: change(version.row) }));
    for (const { schema } of changed) this.schemas.keep(schema);
    await writer.saveVersions(changed.filter(({ isStored }) => isStored));
    await writer.addVersions(
      changed.flatMap(({ row, content, isStored }) =>
        !isStored && content ? { ...content, ...row } : [],
      ),
    );
    return rowsOf(changed);
  }
}

export function changesOf({ versions, retirements }: CheckedChanges): Change[] {
  return [...versions.map(changeOf), ...retirements.map((each) => changeFor('retire', each))];
}

function changeOf(version: CheckedVersion): Change {
  const { follows, leavesBehind } = version;
  return {
    ...changeFor('add', version),
    ...(follows && { follows }),
    ...(leavesBehind.length > 0 && { leavesBehind }),
  };
}

function changeFor(
  action: Change['action'],
  { row, history, breakingReason, waived }: CheckedVersion | CheckedRetirement,
): Change {
  const { subject, version, schemaType, findings } = row;
  // A reason for a change that breaks nothing would mark it falsely.
  const isBreaking = findings.some(({ breaks }) => breaks.length > 0);
  return {
    action,
    subject,
    version,
    caseCollisionIndex: history.caseCollisionIndex,
    schemaType,
    findings,
    breakingReason: isBreaking ? (breakingReason ?? null) : null,
    waivers: waived,
  };
}
