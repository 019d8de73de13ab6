import type { ProposalState, Reach, VersionState } from '#libs/registry';
import type { Database } from '../database/index.js';
import { select } from '../registry/sql.js';

/** The first three count what is published. */
export interface Stats {
  contexts: number;
  subjects: number;
  schemas: number;
  versions: Record<VersionState, number>;
  proposals: Record<ProposalState, number>;
}

export interface Backlog {
  open: number;
  oldestSeconds: number;
}

const NOTHING: Stats = {
  contexts: 0,
  subjects: 0,
  schemas: 0,
  versions: { pending: 0, published: 0, rejected: 0, withdrawn: 0, failed: 0, deleted: 0 },
  proposals: { open: 0, merged: 0, failed: 0, rejected: 0, withdrawn: 0 },
};

const BACKLOG = `
  SELECT count(*)::int AS open,
         coalesce(extract(epoch FROM now() - min(created_at)), 0)::float8 AS "oldestSeconds"
  FROM proposals WHERE state = 'open'`;

const byState = (rows: string): string =>
  `(SELECT json_object_agg(state, count) FROM (SELECT state, count(*) FROM ${rows} GROUP BY 1) s)`;

export class Counts {
  constructor(private readonly database: Database) {}

  /** A proposal counts where all of its subjects are within reach, as in the list of proposals. */
  async stats(reach: Reach): Promise<Stats> {
    const [found = NOTHING] = await select<Stats>(
      this.database,
      ($) => `WITH reached AS (
                SELECT v.context, v.subject, v.schema_id, v.state
                FROM versions v JOIN subjects s ON s.name = v.subject WHERE ${$.within(reach, 's')}
              ), visible AS (
                SELECT state FROM proposals p WHERE NOT EXISTS (
                  SELECT FROM changes c JOIN subjects s ON s.name = c.subject
                  WHERE c.proposal_id = p.id AND NOT ${$.within(reach, 's')})
              )
              SELECT count(DISTINCT context)::int AS contexts,
                count(DISTINCT subject)::int AS subjects,
                count(DISTINCT (context, schema_id))::int AS schemas,
                ${byState('reached')} AS versions, ${byState('visible')} AS proposals
              FROM reached WHERE state = 'published'`,
    );
    return {
      ...found,
      versions: { ...NOTHING.versions, ...found.versions },
      proposals: { ...NOTHING.proposals, ...found.proposals },
    };
  }

  async backlog(): Promise<Backlog> {
    const [backlog] = await this.database.query<Backlog>(BACKLOG);
    return backlog ?? { open: 0, oldestSeconds: 0 };
  }
}
