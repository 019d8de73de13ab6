import type { Finding } from '#libs/formats';
import { can, type Caller } from '../model/access.js';
import { warning } from '../model/findings.js';
import type { Reader } from '../model/ports.js';
import { contextOf, nameOf } from '../model/subject.js';
import { isSameText, type Submission } from './submission.js';

const placeKey = (subject: string, path: string): string => `${contextOf(subject)} ${path}`;

/** Leaves out each dependency that is published already, or that nothing left imports. */
export async function withNeededDependencies(
  reader: Reader,
  caller: Caller,
  all: readonly Submission[],
): Promise<{ submissions: Submission[]; findings: Finding[] }> {
  const dependencies = all.filter(({ dependency }) => dependency);
  if (dependencies.length === 0) return { submissions: [...all], findings: [] };
  const atPaths = await reader.versionsAtPath(
    dependencies.map(({ subject, path, schemaType }) => ({
      context: contextOf(subject),
      path,
      schemaType,
    })),
  );
  const readable = atPaths.filter((v) => v.state === 'published' && can(caller, 'read', v.subject));
  // The first holder of a path comes first, and so must be set last.
  const holders = new Map(readable.toReversed().map((v) => [placeKey(v.subject, v.path), v]));
  const published = new Map(
    (await reader.contracts([...holders.values()]))
      .filter(({ retiredAt }) => retiredAt === null)
      .map((contract) => [placeKey(contract.subject, contract.path), contract]),
  );

  const byPath = new Map(dependencies.map((file) => [placeKey(file.subject, file.path), file]));
  const bySubject = new Map(dependencies.map((file) => [file.subject, file]));
  const needed = new Set(all.filter(({ dependency }) => !dependency));
  const findings = new Map<Submission, Finding>();
  for (const { subject, imports, references } of needed) {
    const imported = [
      ...imports.flatMap(({ name }) => byPath.get(placeKey(subject, name)) ?? []),
      ...references.flatMap((reference) => bySubject.get(reference.subject) ?? []),
    ];
    for (const file of imported) {
      const winner = published.get(placeKey(file.subject, file.path));
      if (winner === undefined) needed.add(file);
      else if (!isSameText(winner.text, file.text))
        findings.set(file, differs(file, nameOf(winner)));
    }
  }
  return { submissions: all.filter((file) => needed.has(file)), findings: [...findings.values()] };
}

function differs({ subject, path }: Submission, published: string): Finding {
  const message = `The dependency "${path}" differs from ${published}, which is used in its place.`;
  const fix = 'If this copy is the newer one, submit it as a contract of its own first.';
  return { ...warning({ rule: 'DEPENDENCY_DIFFERS', path, message, fix }), subject };
}
