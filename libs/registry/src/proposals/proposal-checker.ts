import type { Finding } from '#libs/formats';
import { checkImporters, consequencesOfDeleting } from '../checks/deletion.js';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { about, error } from '../model/findings.js';
import type { VersionChecks } from '../checks/version-checks.js';
import { loadHistories, subjectsOf } from '../model/loading.js';
import type { Change, Contract, Proposal, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import type { CheckScope, VersionHistories } from '../model/version-history.js';
import { gone, type ReviewedSources } from './reviewed-sources.js';

export interface Rechecked {
  change: Change;
  contract: Contract;
  findings: Finding[];
  semver: string;
}

export interface Recheck {
  changes: Rechecked[];
  /** Of the whole proposal, each naming its subject. */
  findings: Finding[];
}

interface RecheckContext {
  reader: Reader;
  proposal: Proposal;
  texts: ReviewedSources;
  histories: VersionHistories;
  scope: CheckScope;
  policyOf: (subject: string) => Policy;
  siblingAt: (key: VersionKey) => Contract | undefined;
}

type Result = Pick<Rechecked, 'findings' | 'semver'>;

/** Checks a proposal again, on the given texts and the registry as it now is. */
export class ProposalChecker {
  constructor(
    private readonly versionChecks: VersionChecks,
    private readonly compatibilityChecker: CompatibilityChecker,
    private readonly policies: Policies,
  ) {}

  async check(
    reader: Reader,
    proposal: Proposal,
    texts: ReviewedSources,
    scope: CheckScope,
  ): Promise<Recheck> {
    if (texts.faults.length > 0) return { changes: [], findings: texts.faults };
    const subjects = subjectsOf(proposal);
    const histories = await loadHistories(reader, [...subjects, ...texts.importedSubjects]);
    const policyOf = await this.policies.load(reader, subjects);
    const siblingAt = indexByVersion(await reader.contracts(proposal.changes));
    const context = { reader, proposal, texts, histories, scope, policyOf, siblingAt };
    const deletions = proposal.changes.filter(({ action }) => action === 'delete');
    const stillImported = await checkImporters(reader, deletions, () => true);

    const changes: Rechecked[] = [];
    for (const change of proposal.changes) {
      const contract = siblingAt(change);
      if (contract === undefined) return { changes: [], findings: [gone(change)] };
      const { findings, semver } = await (change.action === 'add'
        ? this.checkAddition(context, change, contract)
        : this.checkDeletion(context, contract));
      const obstacles = [...overtakenBy(proposal, change, histories), ...stillImported(change)];
      changes.push({ change, contract, findings: [...obstacles, ...findings], semver });
    }
    return { changes, findings: changes.flatMap((c) => about(c.change.subject, c.findings)) };
  }

  private async checkAddition(
    context: RecheckContext,
    { waivers }: Change,
    contract: Contract,
  ): Promise<Result> {
    const { reader, texts, histories, scope, policyOf, siblingAt } = context;
    const { subject, version, metadata } = contract;
    const [history, policy] = [histories.of(subject), policyOf(subject)];
    const edited = texts.edited.get(subject);
    const parts = edited?.candidate ?? (await this.versionChecks.partsOf(reader, contract, policy));
    const imports = (edited?.content ?? contract).references.filter((to) => !siblingAt(to));
    const addition = { ...parts, history, policy, version, metadata, waivers, imports };
    return this.versionChecks.check(reader, addition, histories, scope);
  }

  private async checkDeletion(
    context: RecheckContext,
    { subject, version, semver }: Contract,
  ): Promise<Result> {
    const { reader, proposal, histories, policyOf } = context;
    if (proposal.kind === 'delete-subject') return { findings: [], semver };
    const [history, policy] = [histories.of(subject), policyOf(subject)];
    const findings = await consequencesOfDeleting(
      reader,
      this.compatibilityChecker,
      history,
      policy,
      version,
    );
    return { findings, semver };
  }
}

/** While a proposal was closed, another may have made, or asked for, the same change. */
function overtakenBy(proposal: Proposal, change: Change, histories: VersionHistories): Finding[] {
  const { state, open } = histories.entry(change) ?? {};
  const isDone = (state === 'published') === (change.action === 'add');
  const isAskedFor = !!open && open.proposalId !== proposal.id;
  if (!isDone && !isAskedFor) return [];
  const fate = isDone ? `is ${state} already` : `is now in proposal ${open?.proposalId}`;
  return [
    error({
      rule: 'CHANGE_OVERTAKEN',
      message: `${nameOf(change)} ${fate}.`,
      fix: 'Leave this proposal closed.',
    }),
  ];
}
