// Select lists that give rows the shape of the core's types. `v` is a row of `versions`.

export const REFERENCES = `coalesce((
  SELECT json_agg(
    json_strip_nulls(json_build_object(
      'name', r.name, 'subject', r.target_subject, 'version', r.target_version, 'spelling', r.spelling))
    ORDER BY r.position)
  FROM version_references r WHERE (r.subject, r.version) = (v.subject, v.version)
), '[]') AS "references"`;

/** Of the row of `subjects` that is called `s`. */
export const IS_RETIRED = `(s.retired_version IS NOT NULL AND NOT EXISTS (
  SELECT FROM versions newer
  WHERE newer.subject = s.name AND newer.version > s.retired_version AND newer.state = 'published'))`;

export const SUMMARY = `v.subject, v.version, v.state, v.semver, v.schema_id AS id,
  v.schema_type AS "schemaType", v.path, ${REFERENCES}, v.findings, v.proposal_id AS "proposalId",
  v.deprecation, v.disabled, v.created_at AS "createdAt", v.published_at AS "publishedAt",
  (SELECT s.retired_at FROM subjects s WHERE s.name = v.subject AND ${IS_RETIRED}) AS "retiredAt"`;

export const VERSION = `${SUMMARY}, v.text, v.digest, v.canonical, v.fingerprint, v.identity,
  v.guid, v.metadata, v.rule_set AS "ruleSet"`;

/** Of the row of `proposals` that is called `p`. */
export const PULL = `CASE WHEN p.pull_number IS NOT NULL THEN
  json_build_object('number', p.pull_number, 'url', p.pull_url, 'branch', p.pull_branch) END`;

export function proposalLink(id: string): string {
  return `(SELECT json_build_object('id', p.id, 'state', p.state, 'pull', ${PULL}, 'approvers', p.approvers)
           FROM proposals p WHERE p.id = ${id})`;
}

/** Joins `c`: the change that an open proposal would make to `v`. */
export const OPEN_CHANGE = `LEFT JOIN changes c
  ON c.open AND (c.subject, c.version) = (v.subject, v.version)`;
