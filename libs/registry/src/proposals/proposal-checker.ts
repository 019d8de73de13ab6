import type { Finding } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { checkImporters, consequencesOfDeleting } from '../checks/deletion.js';
import { checkMirror } from '../checks/mirror.js';
import type { CheckedVersion } from '../checks/version-checks.js';
import { about, error } from '../model/findings.js';
import { subjectsOf } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import type { Change, Proposal, Version } from '../model/types.js';
import { isPublished, type CheckScope, type VersionHistories } from '../model/version-history.js';
import type { Policies } from '../policy/policies.js';
import type { Pipeline } from '../publish/pipeline.js';
import type { MayName } from '../tree/declarations.js';
import type { ImporterChecks } from '../tree/importers.js';
import { checkInUse } from '../usage/in-use.js';
import { gone, type ReviewedSources } from './reviewed-sources.js';

export interface ProposalCheck {
  /** Each with its findings of now, and its version as a merge would take it. */
  changes: { change: Change; row: Version }[];
  additions: CheckedVersion[];
  /** Of the whole proposal, each naming its subject. */
  findings: Finding[];
}

/** Checks a proposal again, on the given texts and the registry as it now is. */
export class ProposalChecker {
  constructor(
    private readonly pipeline: Pipeline,
    private readonly compatibility: CompatibilityChecker,
    private readonly policies: Policies,
    private readonly importers: ImporterChecks,
  ) {}

  async check(
    reader: Reader,
    proposal: Proposal,
    { faults, edited, importedSubjects }: ReviewedSources,
    scope: CheckScope,
  ): Promise<ProposalCheck> {
    const storedAt = indexByVersion(await reader.contracts(proposal.changes));
    const unusable =
      faults.length > 0 ? faults : proposal.changes.filter((c) => !storedAt(c)).map(gone);
    if (unusable.length > 0) return { changes: [], additions: [], findings: unusable };
    const state = await this.policies.stateOf(reader, [
      ...subjectsOf(proposal),
      ...importedSubjects,
    ]);
    const sources = proposal.changes.flatMap((change) => {
      const stored = storedAt(change);
      if (stored === undefined || change.action !== 'add') return [];
      const { waivers, follows, leavesBehind } = change;
      return { stored, candidate: edited.get(change.subject), waivers, follows, leavesBehind };
    });
    const versions = await this.pipeline.preparer.prepare(state, sources);
    const retirements = proposal.changes.flatMap((change) => {
      const [row, latest] = [storedAt(change), state.histories.entry(change)];
      if (change.action !== 'retire' || !row || !latest) return [];
      const [history, policy] = [state.histories.of(row.subject), state.policyOf(row.subject)];
      return { row, latest, history, policy, breakingReason: undefined, waivers: change.waivers };
    });
    const mayName = toldAlready(proposal);
    const checked = await this.pipeline.checks.checkAll(
      reader,
      { versions, retirements, mayName },
      scope,
    );
    const additions = checked.versions;
    const checkedAt = indexByVersion([...additions, ...checked.retirements].map(({ row }) => row));
    const followers = new Set(
      additions.flatMap(({ row, follows }) => (follows ? row.subject : [])),
    );
    const deletions = proposal.changes.filter(({ action }) => action === 'delete');
    const refusedByMirror = await checkMirror(reader, proposal.changes);
    const stillImported = await checkImporters(reader, deletions, 'any reader');

    const changes: ProposalCheck['changes'] = [];
    for (const change of proposal.changes) {
      const row = checkedAt(change) ?? storedAt(change);
      if (row === undefined) continue;
      const findings = [
        ...overtakenBy(proposal, change, storedAt(change), state.histories),
        ...stillImported(change),
        ...refusedByMirror(change),
      ];
      if (change.action !== 'delete') findings.push(...row.findings);
      if (proposal.kind === 'delete') {
        findings.push(...(await consequencesOfDeleting(this.compatibility, state, change)));
        findings.push(...(await this.importers.checkDeletion(state, change, mayName)));
      }
      if (change === deletions[0]) {
        findings.push(...(await checkInUse(reader, state.policyOf(change.subject), deletions)));
      }
      const { follows, ...rest } = change;
      const kept = followers.has(change.subject) && { follows };
      changes.push({ change: { ...rest, ...kept, findings }, row });
    }
    const findings = changes.flatMap(({ change }) => about(change.subject, change.findings));
    return { changes, additions, findings };
  }
}

/** The proposer's grants are not at hand, so under authentication no further file is named. */
function toldAlready({ proposer, changes }: Proposal): MayName {
  const told = changes.flatMap(({ findings }) => findings.map(({ message }) => message)).join();
  return ({ path }) => proposer.id === null || told.includes(`"${path}"`);
}

/** While a proposal was closed, another may have made, or asked for, the same change. */
function overtakenBy(
  proposal: Proposal,
  change: Change,
  stored: Version | undefined,
  histories: VersionHistories,
): Finding[] {
  const { state, open } = histories.entry(change) ?? {};
  const history = histories.of(change.subject);
  const overtaken = (fate: string, fix = 'Leave this proposal closed.'): Finding[] => [
    error({ rule: 'CHANGE_OVERTAKEN', message: `${nameOf(change)} ${fate}.`, fix }),
  ];
  if ((state === 'published') === (change.action === 'add'))
    return overtaken(`is ${state} already`);
  if (open && open.proposalId !== proposal.id)
    return overtaken(`is now in proposal ${open.proposalId}`);
  const latest = history.entries.findLast(isPublished)?.version ?? 0;
  if (change.action === 'add' && change.version > latest && isRetiredSince(proposal, stored)) {
    return overtaken(
      'would bring back a file that was retired after this was proposed',
      'Make the change in the file that has its types now. To bring this one back, submit it again.',
    );
  }
  if (change.action !== 'retire') return [];
  if (history.retired) return overtaken('is retired already');
  return latest === change.version
    ? []
    : overtaken('is no longer the latest version', 'Propose to retire it again.');
}

export function isRetiredSince({ createdAt }: Proposal, stored: Version | undefined): boolean {
  return (stored?.retiredAt ?? createdAt) > createdAt;
}
