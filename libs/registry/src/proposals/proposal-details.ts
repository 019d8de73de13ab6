import type { SchemaEngine } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { groupBy } from '../model/group-by.js';
import { subjectsOf } from '../model/loading.js';
import type { Change, Contract, Proposal, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Importer, Reader, Store } from '../model/ports.js';
import { diffBetween } from '../reading/comparisons.js';
import type { Carried, ChangeDetails, ProposalDetails } from '../model/review-types.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import {
  around,
  entryAt,
  isPublished,
  isServed,
  type VersionEntry,
  type VersionHistory,
} from '../model/version-history.js';
import type { ProposalChecker } from './proposal-checker.js';
import type { ReviewedSourceReader } from './reviewed-sources.js';

const CARRIED_VERSIONS_SHOWN = 10;

type Comparison = Pick<ChangeDetails, 'base' | 'change' | 'additions' | 'diff' | 'carried'>;

export class ProposalDetailsLoader {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly compatibility: CompatibilityChecker,
    private readonly texts: ReviewedSourceReader,
    private readonly checker: ProposalChecker,
    private readonly policies: Policies,
  ) {}

  async of(proposal: Proposal): Promise<ProposalDetails> {
    const { reader } = this.store;
    const subjects = subjectsOf(proposal);
    const { histories, policyOf } = await this.policies.stateOf(reader, subjects);
    const baseOf = (change: Change): VersionEntry | undefined =>
      around(histories.of(change.subject).entries, change.version).below.find(isServed);
    const bases = proposal.changes.flatMap((c) => (c.action === 'add' && baseOf(c)) || []);
    const contractAt = indexByVersion(await reader.contracts([...proposal.changes, ...bases]));
    const published = histories.all.flatMap(({ entries }) => entries.filter(isPublished));
    const direct = await reader.importers(published, 'direct');
    const importers = groupBy(direct, ({ imports }) => imports.subject);
    const current = await this.currentVerdicts(reader, proposal);

    const changes: ChangeDetails[] = [];
    for (const change of proposal.changes) {
      const contract = contractAt(change);
      if (contract === undefined) continue;
      const base = baseOf(change);
      const comparison =
        change.action === 'delete'
          ? await this.removal(contract)
          : await this.addition(reader, histories.of(change.subject), policyOf(change.subject), [
              base && contractAt(base),
              contract,
            ]);
      const { path, text, disabled } = contract;
      const { findings = change.findings, semver = contract.semver } = current(change) ?? {};
      const own = distinctKeys(importers.get(change.subject) ?? []);
      const version = { path, text, semver, disabled };
      changes.push({ ...change, ...comparison, ...version, findings, importers: own });
    }
    const reviewers = [...new Set(subjects.flatMap((subject) => policyOf(subject).reviewers))];
    return { proposal, reviewers, changes };
  }

  /** An open proposal's findings and labels change as others are decided. */
  private async currentVerdicts(
    reader: Reader,
    proposal: Proposal,
  ): Promise<(key: VersionKey) => Pick<ChangeDetails, 'findings' | 'semver'> | undefined> {
    if (proposal.state !== 'open') return () => undefined;
    const texts = await this.texts.read(reader, proposal);
    const { changes } = await this.checker.check(reader, proposal, texts, 'published');
    return indexByVersion(
      changes.map(({ change, row }) => ({ ...row, findings: change.findings })),
    );
  }

  private async removal(contract: Contract): Promise<Comparison> {
    const diff = await diffBetween(this.engine, contract, undefined);
    return { base: null, change: null, additions: [], diff, carried: [] };
  }

  private async addition(
    reader: Reader,
    history: VersionHistory,
    policy: Policy,
    [base, contract]: [Contract | undefined, Contract],
  ): Promise<Comparison> {
    const diff = await diffBetween(this.engine, base, contract);
    const own = entryAt(history, contract.version);
    const from = entryAt(history, base?.version ?? 0);
    if (base === undefined || own === undefined || from === undefined) {
      return { base: null, change: null, additions: [], diff, carried: [] };
    }
    const { change, additions } = await this.compatibility.compareStored(
      reader,
      [from, own],
      policy,
    );
    const unpublished = history.entries
      .filter((e) => e.version > from.version && e.version < own.version && !isPublished(e))
      .slice(-CARRIED_VERSIONS_SHOWN);
    const proposalOf = indexByVersion(await reader.contracts(unpublished));
    const unclaimed = new Set(additions);
    const carried: Carried[] = [];
    for (const entry of unpublished) {
      const theirs = await this.compatibility.compareStored(reader, [from, entry], policy);
      const shared = theirs.additions.filter((addition) => unclaimed.delete(addition));
      if (shared.length === 0) continue;
      const proposalId = proposalOf(entry)?.proposalId ?? null;
      carried.push({ version: entry.version, state: entry.state, proposalId, additions: shared });
    }
    const { version, semver, text } = base;
    return { base: { version, semver, text }, change, additions, diff, carried };
  }
}

function distinctKeys(importers: readonly Importer[]): VersionKey[] {
  const keys = importers.map(({ subject, version }) => ({ subject, version }));
  return [...new Map(keys.map((key) => [nameOf(key), key])).values()];
}
