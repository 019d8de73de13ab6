import type { Finding, Observation, SchemaEngine } from '#libs/formats';
import { error } from '../model/findings.js';
import { splitSubject } from '../model/subject.js';
import { wasPublished } from '../model/version-history.js';
import { gradeLint } from '../policy/team-rules.js';
import type { PreparedVersion } from '../publish/prepare.js';
import { fileLabel } from './declarations.js';
import type { PathHolder, Survey } from './survey.js';

/** Names that another file of the tree declares in another way. */
export async function checkRedefinitions(
  engine: SchemaEngine,
  survey: Survey,
  { row, policy, leavesBehind }: PreparedVersion,
): Promise<Finding[]> {
  const own = survey.added.get(row.subject);
  if (own?.version !== row.version) return [];
  const byName = new Map<string, Observation>();
  for (const { subject, schema } of survey.rivalsOf(own)) {
    if (schema.fingerprint === row.fingerprint || leavesBehind.includes(subject)) continue;
    const other = { subject, path: schema.path };
    const mayName = survey.added.has(subject) || survey.changes.mayName(other);
    for (const { name, message, ...found } of await engine.redefinitions(own.schema, schema)) {
      if (byName.has(name)) continue;
      const where = fileLabel(other, () => mayName);
      byName.set(name, {
        ...found,
        message: `${name} is declared differently in ${where}.${mayName ? ` ${message}` : ''}`,
        fix:
          'Import that file, or rename one of the two. ' +
          'If this file replaces that one, retire it in the same proposal.',
      });
    }
  }
  return gradeLint(policy.rules, [...byName.values()]);
}

/** The first to publish under a path keeps it. */
export function checkPathTaken(survey: Survey, version: PreparedVersion): Finding[] {
  const { row, policy, history } = version;
  const { mayName } = survey.changes;
  const holderOf = (path: string): PathHolder | undefined => {
    const first = survey.holderOf(path, row);
    return first?.subject === row.subject ? undefined : first;
  };
  const nameOfHolder = (holder: { subject: string; path: string }): string =>
    survey.added.has(holder.subject) || mayName(holder) ? holder.subject : 'another contract';

  const { name } = splitSubject(row.subject);
  const isNewToClients =
    row.schemaType === 'PROTOBUF' &&
    policy.review === 'required' &&
    !history.entries.some(wasPublished);
  const shadowed = isNewToClients ? holderOf(name) : undefined;
  if (shadowed !== undefined && shadowed.fingerprint !== row.fingerprint) {
    const message =
      `"${name}" is the path of ${nameOfHolder(shadowed)}. Kafka producers ask for that contract ` +
      'by its path, and would get this subject in its place.';
    const fix = 'Choose another subject and path, or submit this as a version of that contract.';
    return [error({ rule: 'PATH_TAKEN', path: row.path, message, fix })];
  }
  const holder = holderOf(row.path) ?? shadowed;
  if (holder === undefined) return [];
  return gradeLint(policy.rules, [
    {
      rule: 'PATH_TAKEN',
      breaks: [],
      path: row.path,
      message: `${nameOfHolder(holder)} had the path "${holder.path}" first, so imports of it mean that contract.`,
      fix: 'Give this file a path of its own, or retire that contract in the same proposal.',
    },
  ]);
}
