import type { Finding } from '#libs/formats';
import { checkImporters, consequencesOfDeleting } from '../checks/deletion.js';
import type { Examiner } from '../checks/compatibility-checker.js';
import { about, error } from '../model/findings.js';
import type { Judge } from '../checks/version-checks.js';
import { loadTimelines, subjectsOf } from '../model/loading.js';
import type { Change, Contract, Proposal, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Reader } from '../model/ports.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import type { Horizon, Timelines } from '../model/version-history.js';
import { gone, type Texts } from './reviewed-sources.js';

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

interface Scene {
  reader: Reader;
  proposal: Proposal;
  texts: Texts;
  timelines: Timelines;
  horizon: Horizon;
  policyOf: (subject: string) => Policy;
  siblingAt: (key: VersionKey) => Contract | undefined;
}

type Result = Pick<Rechecked, 'findings' | 'semver'>;

/** Checks a proposal again, on the given texts and the registry as it now is. */
export class Rechecker {
  constructor(
    private readonly judge: Judge,
    private readonly examiner: Examiner,
    private readonly policies: Policies,
  ) {}

  async check(
    reader: Reader,
    proposal: Proposal,
    texts: Texts,
    horizon: Horizon,
  ): Promise<Recheck> {
    if (texts.faults.length > 0) return { changes: [], findings: texts.faults };
    const subjects = subjectsOf(proposal);
    const timelines = await loadTimelines(reader, [...subjects, ...texts.importedSubjects]);
    const policyOf = await this.policies.load(reader, subjects);
    const siblingAt = indexByVersion(await reader.contracts(proposal.changes));
    const scene = { reader, proposal, texts, timelines, horizon, policyOf, siblingAt };
    const deletions = proposal.changes.filter(({ action }) => action === 'delete');
    const stillImported = await checkImporters(reader, deletions, () => true);

    const changes: Rechecked[] = [];
    for (const change of proposal.changes) {
      const contract = siblingAt(change);
      if (contract === undefined) return { changes: [], findings: [gone(change)] };
      const { findings, semver } = await (change.action === 'add'
        ? this.checkAddition(scene, change, contract)
        : this.checkDeletion(scene, contract));
      const obstacles = [...overtakenBy(proposal, change, timelines), ...stillImported(change)];
      changes.push({ change, contract, findings: [...obstacles, ...findings], semver });
    }
    return { changes, findings: changes.flatMap((c) => about(c.change.subject, c.findings)) };
  }

  private async checkAddition(
    scene: Scene,
    { waivers }: Change,
    contract: Contract,
  ): Promise<Result> {
    const { reader, texts, timelines, horizon, policyOf, siblingAt } = scene;
    const { subject, version, metadata } = contract;
    const [timeline, policy] = [timelines.of(subject), policyOf(subject)];
    const edited = texts.edited.get(subject);
    const parts = edited?.candidate ?? (await this.judge.partsOf(reader, contract, policy));
    const imports = (edited?.content ?? contract).references.filter((to) => !siblingAt(to));
    const addition = { ...parts, timeline, policy, version, metadata, waivers, imports };
    return this.judge.judge(reader, addition, timelines, horizon);
  }

  private async checkDeletion(
    scene: Scene,
    { subject, version, semver }: Contract,
  ): Promise<Result> {
    const { reader, proposal, timelines, policyOf } = scene;
    if (proposal.kind === 'delete-subject') return { findings: [], semver };
    const [timeline, policy] = [timelines.of(subject), policyOf(subject)];
    const findings = await consequencesOfDeleting(reader, this.examiner, timeline, policy, version);
    return { findings, semver };
  }
}

/** While a proposal was closed, another may have made, or asked for, the same change. */
function overtakenBy(proposal: Proposal, change: Change, timelines: Timelines): Finding[] {
  const { state, open } = timelines.entry(change) ?? {};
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
