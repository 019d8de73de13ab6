import { In } from 'typeorm';
import {
  CacheTag,
  chunks,
  contextOf,
  groupBy,
  type Actor,
  type AuditEntry,
  type Content,
  type ContentKey,
  type ContractEvent,
  type NewVersion,
  type PolicyRecord,
  type Proposal,
  type Version,
  type VersionKey,
  type VersionPatch,
  type Writer,
} from '#libs/registry';
import { prepared, type Transaction } from '../database/index.js';
import { requestProposalTasks } from '../reader/task-queue.js';
import { insertRows } from './insert.js';
import { PostgresReader } from './postgres-reader.js';
import { ChangeEntity, ProposalEntity } from './proposal.entity.js';
import {
  changeRows,
  contentRow,
  DECIDED,
  json,
  proposalRow,
  referenceRows,
  versionRow,
} from './rows.js';
import { select } from './sql.js';
import { SubjectEntity } from './subject.entity.js';
import { ReferenceEntity, VersionEntity } from './version.entity.js';

/** An event may hold a whole file, and a statement is built in memory. */
const EVENTS_AT_ONCE = 200;

export class PostgresWriter extends PostgresReader implements Writer {
  constructor(protected readonly tx: Transaction) {
    super(tx);
  }

  /** All rows are created before any is locked, and both in one order, so writers queue up. */
  async lock(subjects: readonly string[]): Promise<void> {
    const names = [...new Set(subjects)];
    let locked = 0;
    // Two new names that differ only in letter case take a round each.
    while (locked < names.length) {
      const creating = this.tx.query(
        prepared(`WITH wanted AS (
           SELECT * FROM unnest($1::text[], $2::text[], $3::text[]) AS w (name, context, lower_name)
           WHERE NOT EXISTS (SELECT FROM subjects s WHERE s.name = w.name OFFSET 0)
         ), new_contexts AS (
           INSERT INTO contexts (name) SELECT DISTINCT context FROM wanted w
           WHERE NOT EXISTS (SELECT FROM contexts c WHERE c.name = w.context) ON CONFLICT DO NOTHING
         )
         INSERT INTO subjects (name, context, lower_name, namesake)
         SELECT name, context, lower_name,
           (SELECT coalesce(max(namesake) + 1, 0) FROM subjects s WHERE s.lower_name = w.lower_name)
         FROM wanted w ORDER BY lower_name, name ON CONFLICT DO NOTHING`),
        [names, names.map(contextOf), names.map((name) => name.toLowerCase())],
      );
      const locking = this.tx.query(
        prepared(
          'SELECT FROM subjects WHERE name = ANY($1::text[]) ORDER BY name FOR NO KEY UPDATE',
        ),
        [names],
      );
      const [, rows] = await Promise.all([creating, locking]);
      locked = rows.length;
    }
  }

  /** An importer that came while the locks were awaited shows in the next round. */
  override async treeImporters(subjects: readonly string[]): Promise<string[]> {
    const locked = new Set<string>();
    for (;;) {
      const importers = await super.treeImporters(subjects);
      if (importers.every((subject) => locked.has(subject))) return importers;
      await this.lock(importers);
      for (const subject of importers) locked.add(subject);
    }
  }

  async retire(keys: readonly VersionKey[], retiredAt: Date): Promise<void> {
    for (const { subject, version: retiredVersion } of keys) {
      await this.tx.manager.update(SubjectEntity, { name: subject }, { retiredVersion, retiredAt });
      this.tx.announce(CacheTag.subject(subject));
      this.tx.announce(CacheTag.published);
    }
  }

  async setModule(subjects: readonly string[], module: string): Promise<void> {
    await this.tx.manager.update(SubjectEntity, { name: In(subjects) }, { module });
  }

  async addVersions(versions: readonly NewVersion[]): Promise<void> {
    if (versions.length === 0) return;
    const adding = insertRows(this.tx, VersionEntity, versions.map(versionRow));
    const counting = this.tx.query(
      prepared(`UPDATE subjects SET last_version = greatest(last_version, added.version)
       FROM (SELECT subject, max(version) AS version
             FROM unnest($1::text[], $2::integer[]) AS a (subject, version) GROUP BY 1) added
       WHERE name = added.subject AND name = ANY($1::text[])`),
      [versions.map(({ subject }) => subject), versions.map(({ version }) => version)],
    );
    await Promise.all([adding, counting]);
    await insertRows(this.tx, ReferenceEntity, versions.flatMap(referenceRows));
    this.touch(versions);
  }

  async updateVersions(keys: readonly VersionKey[], patch: VersionPatch): Promise<void> {
    if (keys.length === 0) return;
    const result = await this.tx.manager
      .createQueryBuilder()
      .update(VersionEntity, patch)
      .where(
        '(subject, version) IN (SELECT * FROM unnest(:subjects::text[], :versions::integer[]))',
        {
          subjects: keys.map(({ subject }) => subject),
          versions: keys.map(({ version }) => version),
        },
      )
      .returning(['subject', 'id'])
      .updateEntity(false)
      .execute();
    const rows = result.raw as { subject: string; schema_id: number | null }[];
    this.touch(rows.map(({ subject, schema_id: id }) => ({ subject, id })));
  }

  async saveVersions(versions: readonly { row: Version; content?: Content }[]): Promise<void> {
    if (versions.length === 0) return;
    for (const { row, content } of versions) if (content) await this.replaceContent(row, content);
    const rows = versions.map(({ row }) => row);
    await select(this.tx, ($) => {
      const column = (type: string, valueOf: (row: Version) => unknown): string =>
        $.add(rows.map(valueOf), `${type}[]`);
      const columns = Object.values(DECIDED).map(([type, valueOf]) => column(type, valueOf));
      const names = Object.keys(DECIDED);
      return `UPDATE versions v SET (${names.join()}) = (${names.map((name) => `saved.${name}`).join()})
              FROM unnest(${column('text', (row) => row.subject)}, ${column('integer', (row) => row.version)},
                ${columns.join()}) AS saved (subject, version, ${names.join()})
              WHERE (v.subject, v.version) = (saved.subject, saved.version)`;
    });
    this.touch(rows);
  }

  private async replaceContent({ subject, version }: VersionKey, content: Content): Promise<void> {
    await this.tx.manager.update(VersionEntity, { subject, version }, contentRow(content));
    await this.tx.manager.delete(ReferenceEntity, { subject, version });
    await insertRows(this.tx, ReferenceEntity, referenceRows({ ...content, subject, version }));
  }

  async assignIds(contents: readonly ContentKey[]): Promise<(of: ContentKey) => number | null> {
    const byContext = groupBy(contents, ({ context }) => context);
    const ids = new Map<string, Map<string, number>>();
    // Sorted, so that two transactions lock contexts in one order.
    for (const context of [...byContext.keys()].sort()) {
      const identities = (byContext.get(context) ?? []).map(({ identity }) => identity);
      ids.set(context, await this.assignIdsIn(context, identities));
    }
    return ({ context, identity }) => ids.get(context)?.get(identity) ?? null;
  }

  private async assignIdsIn(context: string, identities: string[]): Promise<Map<string, number>> {
    const locking = this.tx.query(
      prepared('SELECT FROM contexts WHERE name = $1 FOR NO KEY UPDATE'),
      [context],
    );
    // OFFSET keeps to the index. Until the table is analyzed, all of a context would be read.
    const assigning = this.tx.query<{ identity: string; id: number }>(
      prepared(`WITH known AS (
         SELECT w.identity, max(own.id) AS id FROM unnest($2::text[]) AS w (identity)
         CROSS JOIN LATERAL (
           SELECT id FROM schema_ids WHERE (context, identity) = ($1, w.identity) OFFSET 0) own
         GROUP BY w.identity
       ), added AS (
         INSERT INTO schema_ids (context, id, identity)
         SELECT $1, c.last_schema_id + row_number() OVER (ORDER BY w.position), w.identity
         FROM contexts c, unnest($2::text[]) WITH ORDINALITY AS w (identity, position)
         WHERE c.name = $1 AND w.identity NOT IN (SELECT identity FROM known)
         RETURNING identity, id
       ), counted AS (
         UPDATE contexts SET last_schema_id = (SELECT max(id) FROM added)
         WHERE name = $1 AND EXISTS (SELECT FROM added)
       )
       SELECT * FROM known UNION ALL SELECT * FROM added`),
      [context, [...new Set(identities)]],
    );
    const [, rows] = await Promise.all([locking, assigning]);
    return new Map(rows.map(({ identity, id }) => [identity, id]));
  }

  async claimId(context: string, id: number, identity: string): Promise<boolean> {
    await this.tx.query(
      'UPDATE contexts SET last_schema_id = greatest(last_schema_id, $2) WHERE name = $1',
      [context, id],
    );
    await this.tx.query(
      'INSERT INTO schema_ids (context, id, identity) VALUES ($1, $2, $3) ON CONFLICT DO NOTHING',
      [context, id, identity],
    );
    const rows = await this.tx.query(
      'SELECT FROM schema_ids WHERE context = $1 AND id = $2 AND identity = $3',
      [context, id, identity],
    );
    return rows.length > 0;
  }

  async addProposal(draft: Omit<Proposal, 'id'>): Promise<Proposal> {
    const { identifiers } = await this.tx.manager.insert(ProposalEntity, proposalRow(draft));
    const proposal = { ...draft, id: (identifiers[0] as Pick<Proposal, 'id'>).id };
    await insertRows(this.tx, ChangeEntity, changeRows(proposal));
    await this.touchProposal(proposal);
    return proposal;
  }

  async saveProposal({ id, ...values }: Proposal): Promise<void> {
    await this.tx.manager.update(ProposalEntity, { id }, proposalRow(values));
    await this.tx.query(
      `UPDATE changes c SET open = $2, findings = saved.findings::json, follows = saved.follows::json
       FROM unnest($3::text[], $4::text[]) WITH ORDINALITY AS saved (findings, follows, place)
       WHERE c.proposal_id = $1 AND c.position = saved.place - 1
         AND (c.open, c.findings::text, c.follows::text) IS DISTINCT FROM ($2, saved.findings, saved.follows)`,
      [
        id,
        values.state === 'open',
        values.changes.map(({ findings }) => json(findings)),
        values.changes.map(({ follows }) => json(follows)),
      ],
    );
    await this.touchProposal({ id, ...values });
  }

  async countOpenProposals({ id }: Actor): Promise<number> {
    await this.lockName(`proposer ${id}`);
    const [row] = await this.tx.query<{ count: number }>(
      `SELECT count(*)::integer FROM proposals WHERE state = 'open' AND proposer_id = $1`,
      [id],
    );
    return row?.count ?? 0;
  }

  async lockPolicy(scope: string): Promise<PolicyRecord> {
    await this.lockName(`policy ${scope}`);
    return (await this.policyRecords([scope])).get(scope) ?? {};
  }

  async savePolicy(scope: string, record: PolicyRecord): Promise<void> {
    if (Object.keys(record).length === 0) {
      await this.tx.query('DELETE FROM policies WHERE scope = $1', [scope]);
    } else {
      await this.tx.query(
        'INSERT INTO policies VALUES ($1, $2) ON CONFLICT (scope) DO UPDATE SET record = $2',
        [scope, JSON.stringify(record)],
      );
    }
    this.tx.announce(CacheTag.policy(scope));
  }

  async emit(events: readonly ContractEvent[]): Promise<void> {
    for (const part of chunks(events, EVENTS_AT_ONCE)) {
      await this.tx.query(prepared('INSERT INTO outbox (event) SELECT unnest($1::text[])::json'), [
        part.map(json),
      ]);
      this.tx.announce('outbox');
    }
  }

  async audit(entries: readonly AuditEntry[]): Promise<void> {
    if (entries.length === 0) return;
    for (const { actor } of entries) actor.spendWrite?.();
    await this.tx.query(
      prepared(`INSERT INTO audit (actor_id, actor, action, subject, proposal_id, before, after)
       SELECT * FROM unnest($1::text[], $2::text[], $3::text[], $4::text[], $5::integer[],
                            $6::json[], $7::json[])`),
      [
        entries.map(({ actor }) => actor.id),
        entries.map(({ actor }) => actor.name),
        entries.map(({ action }) => action),
        entries.map(({ subject }) => subject),
        entries.map(({ proposalId }) => proposalId),
        entries.map(({ before }) => json(before)),
        entries.map(({ after }) => json(after)),
      ],
    );
  }

  protected touch(versions: readonly Touched[]): void {
    for (const { subject, id } of versions) {
      this.tx.announce(CacheTag.subject(subject));
      if (id === null) continue;
      this.tx.announce(CacheTag.id(contextOf(subject), id));
      this.tx.announce(CacheTag.published);
    }
  }

  private async touchProposal({ id, changes }: Proposal): Promise<void> {
    for (const { subject } of changes) this.tx.announce(CacheTag.subject(subject));
    // A retirement has no event that would bring the reader to it.
    const retired = changes.flatMap(({ action, subject }) => (action === 'retire' ? subject : []));
    if (retired.length > 0) await requestProposalTasks(this.tx, id, retired);
  }

  protected async lockName(name: string): Promise<void> {
    await this.tx.query('SELECT pg_advisory_xact_lock(hashtextextended($1, 0))', [name]);
  }
}

interface Touched {
  subject: string;
  id: number | null;
}
