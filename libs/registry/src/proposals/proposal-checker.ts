import type { Finding } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { checkImporters, consequencesOfDeleting } from '../checks/deletion.js';
import type { CheckedVersion } from '../checks/version-checks.js';
import { about, error } from '../model/findings.js';
import { subjectsOf } from '../model/loading.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import type { Change, Proposal, Version } from '../model/types.js';
import type { CheckScope, VersionHistories } from '../model/version-history.js';
import type { Policies } from '../policy/policies.js';
import type { Pipeline } from '../publish/pipeline.js';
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
      return { stored, candidate: edited.get(change.subject), waivers: change.waivers };
    });
    const prepared = await this.pipeline.preparer.prepare(state, sources);
    const additions = await this.pipeline.checks.check(reader, prepared, scope);
    const addedAt = indexByVersion(additions.map(({ row }) => row));
    const deletions = proposal.changes.filter(({ action }) => action === 'delete');
    const stillImported = await checkImporters(reader, deletions, 'any reader');

    const changes: ProposalCheck['changes'] = [];
    for (const change of proposal.changes) {
      const row = addedAt(change) ?? storedAt(change);
      if (row === undefined) continue;
      const findings = [
        ...overtakenBy(proposal, change, state.histories),
        ...stillImported(change),
      ];
      if (change.action === 'add') findings.push(...row.findings);
      if (proposal.kind === 'delete') {
        findings.push(...(await consequencesOfDeleting(this.compatibility, state, change)));
      }
      changes.push({ change: { ...change, findings }, row });
    }
    const findings = changes.flatMap(({ change }) => about(change.subject, change.findings));
    return { changes, additions, findings };
  }
}

/** While a proposal was closed, another may have made, or asked for, the same change. */
function overtakenBy(proposal: Proposal, change: Change, histories: VersionHistories): Finding[] {
  const { state, open } = histories.entry(change) ?? {};
  const isDone = (state === 'published') === (change.action === 'add');
  const isAskedFor = !!open && open.proposalId !== proposal.id;
  if (!isDone && !isAskedFor) return [];
  const fate = isDone ? `is ${state} already` : `is now in proposal ${open?.proposalId}`;
  const message = `${nameOf(change)} ${fate}.`;
  const fix = 'Leave this proposal closed.';
  return [error({ rule: 'CHANGE_OVERTAKEN', message, fix })];
}
