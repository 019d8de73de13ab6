import type { SchemaEngine } from '#libs/formats';
import type { Examiner } from '../checks/compatibility-checker.js';
import { groupBy } from '../model/group-by.js';
import { loadTimelines, subjectsOf } from '../model/loading.js';
import type { Change, Contract, Proposal, VersionKey } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { Policy } from '../policy/policy.js';
import type { Importer, Reader, Store } from '../model/ports.js';
import { diffBetween } from '../reading/comparisons.js';
import type { Carried, ChangeDossier, Dossier } from '../model/review-types.js';
import { indexByVersion, nameOf } from '../model/subject.js';
import {
  around,
  entryAt,
  isPublished,
  isServed,
  type Entry,
  type Timeline,
} from '../model/version-history.js';
import type { Rechecker } from './proposal-checker.js';
import type { TextReader } from './reviewed-sources.js';

const CARRIED_VERSIONS_SHOWN = 10;

type Comparison = Pick<ChangeDossier, 'base' | 'change' | 'additions' | 'diff' | 'carried'>;

export class Dossiers {
  constructor(
    private readonly store: Store,
    private readonly engine: SchemaEngine,
    private readonly examiner: Examiner,
    private readonly texts: TextReader,
    private readonly rechecker: Rechecker,
    private readonly policies: Policies,
  ) {}

  async of(proposal: Proposal): Promise<Dossier> {
    const { reader } = this.store;
    const subjects = subjectsOf(proposal);
    const timelines = await loadTimelines(reader, subjects);
    const policyOf = await this.policies.load(reader, subjects);
    const baseOf = (change: Change): Entry | undefined =>
      around(timelines.of(change.subject).entries, change.version).below.find(isServed);
    const bases = proposal.changes.flatMap((c) => (c.action === 'add' && baseOf(c)) || []);
    const contractAt = indexByVersion(await reader.contracts([...proposal.changes, ...bases]));
    const published = timelines.all.flatMap(({ entries }) => entries.filter(isPublished));
    const importers = groupBy(
      await reader.importers(published, 'direct'),
      ({ imports }) => imports.subject,
    );
    const current = await this.currentVerdicts(reader, proposal);

    const changes: ChangeDossier[] = [];
    for (const change of proposal.changes) {
      const contract = contractAt(change);
      if (contract === undefined) continue;
      const base = baseOf(change);
      const comparison =
        change.action === 'delete'
          ? await this.removal(contract)
          : await this.addition(reader, timelines.of(change.subject), policyOf(change.subject), [
              base && contractAt(base),
              contract,
            ]);
      const { path, text, disabled } = contract;
      const { findings = change.findings, semver = contract.semver } = current(change) ?? {};
      const own = distinctKeys(importers.get(change.subject) ?? []);
      changes.push({
        ...change,
        ...comparison,
        findings,
        path,
        text,
        semver,
        disabled,
        importers: own,
      });
    }
    const reviewers = [...new Set(subjects.flatMap((subject) => policyOf(subject).reviewers))];
    return { proposal, reviewers, changes };
  }

  /** An open proposal's findings and labels change as others are decided. */
  private async currentVerdicts(
    reader: Reader,
    proposal: Proposal,
  ): Promise<(key: VersionKey) => Pick<ChangeDossier, 'findings' | 'semver'> | undefined> {
    if (proposal.state !== 'open') return () => undefined;
    const texts = await this.texts.read(reader, proposal);
    const { changes } = await this.rechecker.check(reader, proposal, texts, 'published');
    return indexByVersion(changes.map((found) => ({ ...found.change, ...found })));
  }

  private async removal(contract: Contract): Promise<Comparison> {
    const diff = await diffBetween(this.engine, contract, undefined);
    return { base: null, change: null, additions: [], diff, carried: [] };
  }

  private async addition(
    reader: Reader,
    timeline: Timeline,
    policy: Policy,
    [base, contract]: [Contract | undefined, Contract],
  ): Promise<Comparison> {
    const diff = await diffBetween(this.engine, base, contract);
    const [own, from] = [
      entryAt(timeline, contract.version),
      entryAt(timeline, base?.version ?? 0),
    ];
    if (base === undefined || own === undefined || from === undefined) {
      return { base: null, change: null, additions: [], diff, carried: [] };
    }
    const { change, additions } = await this.examiner.compareStored(reader, [from, own], policy);
    const unpublished = timeline.entries
      .filter((e) => e.version > from.version && e.version < own.version && !isPublished(e))
      .slice(-CARRIED_VERSIONS_SHOWN);
    const proposalOf = indexByVersion(await reader.contracts(unpublished));
    const unclaimed = new Set(additions);
    const carried: Carried[] = [];
    for (const entry of unpublished) {
      const theirs = await this.examiner.compareStored(reader, [from, entry], policy);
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
