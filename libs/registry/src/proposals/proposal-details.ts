import type { SchemaEngine } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { groupBy } from '../model/group-by.js';
import { subjectsOf } from '../model/loading.js';
import type { Proposal, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Importer, Reader, Store } from '../model/ports.js';
import { diffBetween } from '../reading/comparisons.js';
import type {
  Carried,
  ChangeDetails,
  ChangeSummary,
  ProposalDetails,
  ReviewDemands,
  ReviewedFile,
} from '../model/review-types.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import {
  around,
  entryAt,
  isPublished,
  isServed,
  type VersionEntry,
  type VersionHistories,
  type VersionHistory,
} from '../model/version-history.js';
import { ownersToAsk } from '../usage/in-use.js';
import type { ProposalCheck, ProposalChecker } from './proposal-checker.js';
import type { ReviewedSourceReader } from './reviewed-sources.js';
import { NOTHING_SERVED, ServedChangeFinder } from './served-changes.js';

const CARRIED_VERSIONS_SHOWN = 10;

type Comparison = Pick<ChangeDetails, 'change' | 'additions' | 'carried'>;

export class ProposalDetailsLoader {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly compatibility: CompatibilityChecker,
    private readonly texts: ReviewedSourceReader,
    private readonly checker: ProposalChecker,
    private readonly policies: Policies,
  ) {}

  /** With `files`, the versions are as a reviewer has edited them, if they compile. */
  async of(proposal: Proposal, files?: readonly ReviewedFile[]): Promise<ProposalDetails> {
    const { reader } = this.store;
    const subjects = subjectsOf(proposal);
    const state = await this.policies.stateOf(reader, subjects);
    const { histories, policyOf } = state;
    const published = histories.all.flatMap(({ entries }) => entries.filter(isPublished));
    const direct = await reader.importers(published, 'direct');
    const importers = groupBy(direct, ({ imports }) => imports.subject);
    const current = await this.currentChanges(reader, proposal, files);

    const changes: ChangeDetails[] = [];
    for (const summary of await this.summarize(histories, current)) {
      const history = histories.of(summary.subject);
      changes.push({
        ...summary,
        ...(await this.compare(reader, history, policyOf(summary.subject), summary)),
        disabled: histories.entry(summary)?.disabled ?? false,
        importers: distinctKeys(importers.get(summary.subject) ?? []),
      });
    }
    const demands = demandsOf(subjects.map(policyOf));
    const owners = await ownersToAsk(state, proposal.changes);
    const reviewers = [...new Set([...demands.reviewers, ...owners])];
    return { proposal, ...demands, reviewers, changes };
  }

  /** Compares each version, stored or not, with the one that is served below it. */
  async summarize(
    histories: VersionHistories,
    changes: ProposalCheck['changes'],
  ): Promise<ChangeSummary[]> {
    const { reader } = this.store;
    const added = changes.filter(({ change }) => change.action === 'add').map(({ row }) => row);
    const below = ({ subject, version }: VersionKey): VersionEntry | undefined =>
      around(histories.of(subject).entries, version).below.find(isServed);
    const contractAt = indexByVersion(
      await reader.contracts(added.flatMap((row) => below(row) ?? [])),
    );
    const finder = new ServedChangeFinder(this.engine, reader, added);
    const summaries: ChangeSummary[] = [];
    for (const { change, row } of changes) {
      const entry = change.action === 'add' ? below(row) : undefined;
      const base = entry && contractAt(entry);
      const [before, after] = change.action === 'add' ? [base, row] : [row, undefined];
      const { path, text, semver } = row;
      summaries.push({
        ...change,
        ...{ path, text, semver, change: null },
        base: base ? { version: base.version, semver: base.semver, text: base.text } : null,
        diff: await diffBetween(this.engine, before, after),
        served: after ? await finder.between(base, after) : NOTHING_SERVED,
      });
    }
    return summaries;
  }

  /** What a merge would serve, and the findings, change as policies do and as others are decided. */
  private async currentChanges(
    reader: Reader,
    proposal: Proposal,
    files: readonly ReviewedFile[] | undefined,
  ): Promise<ProposalCheck['changes']> {
    if (proposal.state === 'open') {
      const texts = await this.texts.read(reader, proposal, files);
      const { changes } = await this.checker.check(reader, proposal, texts, 'published');
      if (changes.length > 0) return changes;
    }
    const storedAt = indexByVersion(await reader.contracts(proposal.changes));
    return proposal.changes.flatMap((change) => {
      const row = storedAt(change);
      return row === undefined ? [] : { change, row };
    });
  }

  private async compare(
    reader: Reader,
    history: VersionHistory,
    policy: Policy,
    { base, version }: ChangeSummary,
  ): Promise<Comparison> {
    const own = entryAt(history, version);
    const from = entryAt(history, base?.version ?? 0);
    if (own === undefined || from === undefined)
      return { change: null, additions: [], carried: [] };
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
    return { change, additions, carried };
  }
}

export function demandsOf(policies: readonly Policy[]): ReviewDemands {
  return {
    reviewers: [...new Set(policies.flatMap(({ reviewers }) => reviewers))],
    independentApproval: policies.some(({ independentApproval }) => independentApproval),
  };
}

function distinctKeys(importers: readonly Importer[]): VersionKey[] {
  const keys = importers.map(({ subject, version }) => ({ subject, version }));
  return [...new Map(keys.map((key) => [nameOf(key), key])).values()];
}
