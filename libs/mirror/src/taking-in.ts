import { contextOf, nameOf, parseSubject, Refusal, splitSubject } from '#libs/registry';
import type { SubmissionInput, VersionKey } from '#libs/registry';
import { isBuiltIn } from '#libs/formats';
import type { MirrorStore } from './ports.js';

/** An unapproved version of the other registry, with its unapproved imports, as one proposal's files. */
export async function submissionsFor(
  store: MirrorStore,
  wanted: VersionKey,
): Promise<SubmissionInput[]> {
  const inputs = new Map<string, SubmissionInput>();
  const queue: (VersionKey & { path?: string })[] = [wanted];
  for (const { subject, version, path } of queue) {
    if (inputs.has(nameOf({ subject, version }))) continue;
    const found = (await store.unapproved([subject])).find((other) => other.version === version);
    if (found === undefined) {
      const missing = nameOf(wanted) === nameOf({ subject, version }) ? 'It' : 'One of its imports';
      throw new Refusal(
        'not-found',
        `${missing} is not among the unapproved versions. GET /mirror lists them.`,
      );
    }
    const { schema, schemaType = 'AVRO', metadata, ruleSet } = found.content;
    const references = [];
    for (const { name, ...to } of found.content.references ?? []) {
      const target = parseSubject(to.subject, contextOf(subject));
      const ours = (await store.ofSubjects([target])).findLast(
        ({ state, targetVersion }) => state === 'published' && targetVersion === to.version,
      );
      if (ours === undefined && isBuiltIn(name)) continue;
      if (ours === undefined) queue.push({ subject: target, version: to.version, path: name });
      const parts = splitSubject(target);
      references.push({ name, subject: `:${parts.context}:${parts.name}`, version: ours?.version });
    }
    const named = schemaType === 'PROTOBUF' ? path : undefined;
    inputs.set(nameOf(found), {
      subject,
      schema,
      schemaType,
      path: named,
      references,
      metadata,
      ruleSet,
    });
  }
  return [...inputs.values()];
}
