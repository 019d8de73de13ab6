import type { SchemaEngine } from '#libs/formats';
import type { CompatibilityChecker } from '../checks/compatibility-checker.js';
import { groupBy } from '../model/group-by.js';
import { loadHistories, subjectsOf } from '../model/loading.js';
import type { Change, Proposal, Version, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Importer, Reader, Store } from '../model/ports.js';
import { diffBetween } from '../reading/comparisons.js';
import type {
  Carried,
  ChangeDetails,
  ChangeSummary,
  ProposalDetails,
  ProposedFile,
  ReviewDemands,
  ReviewedFile,
} from '../model/review-types.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import {
  around,
  entryAt,
  isPublished,
  isServed,
  type VersionHistories,
  type VersionHistory,
} from '../model/version-history.js';
import { ownersToAsk } from '../usage/in-use.js';
import type { ProposalCheck, ProposalChecker } from './proposal-checker.js';
import type { ReviewedSourceReader } from './reviewed-sources.js';
import { NOTHING_SERVED, ServedChangeFinder } from './served-changes.js';

const CARRIED_VERSIONS_SHOWN = 10;

type Comparison = Pick<ChangeDetails, 'change' | 'additions' | 'carried'>;

interface BasedChange {
  change: Change;
  row: Version;
  base: Version | undefined;
}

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

  async filesOf(proposal: Proposal): Promise<ProposedFile[]> {
    const { reader } = this.store;
    const histories = await loadHistories(reader, subjectsOf(proposal));
    return (await withBases(reader, histories, await storedChanges(reader, proposal))).map(fileOf);
  }

  /** Compares each version, stored or not, with the one that is served below it. */
  async summarize(
    histories: VersionHistories,
    changes: ProposalCheck['changes'],
  ): Promise<ChangeSummary[]> {
    const { reader } = this.store;
    const based = await withBases(reader, histories, changes);
    const added = changes.filter(({ change }) => change.action === 'add').map(({ row }) => row);
    const bases = based.flatMap(({ base }) => base ?? []);
    const finder = new ServedChangeFinder(this.engine, reader, added, bases);
    const summaries: ChangeSummary[] = [];
    for (const { change, row, base } of based) {
      const [before, after] = change.action === 'add' ? [base, row] : [row, undefined];
      summaries.push({
        ...fileOf({ change, row, base }),
        semver: row.semver,
        change: null,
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
    return storedChanges(reader, proposal);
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

async function storedChanges(
  reader: Reader,
  { changes }: Proposal,
): Promise<ProposalCheck['changes']> {
  const storedAt = indexByVersion(await reader.contracts(changes));
  return changes.flatMap((change) => {
    const row = storedAt(change);
    return row === undefined ? [] : { change, row };
  });
}

/** Gives each added version the one that is served below it. */
async function withBases(
  reader: Reader,
  histories: VersionHistories,
  changes: ProposalCheck['changes'],
): Promise<BasedChange[]> {
  const entries = changes.map(({ change: { action, subject, version } }) =>
    action === 'add'
      ? around(histories.of(subject).entries, version).below.find(isServed)
      : undefined,
  );
  const contractAt = indexByVersion(
    await reader.contracts(entries.flatMap((entry) => entry ?? [])),
  );
  return changes.map((one, index) => ({
    ...one,
    base: entries[index] && contractAt(entries[index]),
  }));
}

function fileOf({ change, row: { path, text }, base }: BasedChange): ProposedFile {
  const below = base && { version: base.version, semver: base.semver, text: base.text };
  return { ...change, path, text, base: below ?? null };
}

function distinctKeys(importers: readonly Importer[]): VersionKey[] {
  const keys = importers.map(({ subject, version }) => ({ subject, version }));
  return [...new Map(keys.map((key) => [nameOf(key), key])).values()];
}
