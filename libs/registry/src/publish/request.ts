import type { Finding, SchemaEngine } from '#libs/formats';
import { withNeededDependencies } from '../compile/dependencies.js';
import { readSubmissions, type Submission, type SubmissionInput } from '../compile/submission.js';
import type { Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { Reader } from '../model/ports.js';
import { parseSubject } from '../model/subject.js';
import type { PullRequest } from '../model/types.js';
import type { FolderOptions } from '../tree/missing-files.js';

/** What a proposal states besides its files. */
export interface ProposalOptions extends FolderOptions {
  description?: string;
  /** For the retirements, and for each file that has no reason of its own. */
  breakingReason?: string;
  /** The pull request that a person has opened for it. */
  pull?: PullRequest;
}

const MODULE_NAME = /^[^\p{Cc}\p{Cs}]{1,255}$/u;

/** Checks a native request's form, and leaves out the dependencies that are not needed. */
export async function readRequest(
  reader: Reader,
  engine: SchemaEngine,
  caller: Caller,
  inputs: readonly SubmissionInput[],
  options: ProposalOptions,
): Promise<{ submissions: Submission[]; options: ProposalOptions; findings: Finding[] }> {
  const retire = [...new Set(options.retire?.map((subject) => parseSubject(subject)))];
  if (retire.length > LIMITS.proposalFiles) {
    throw new Refusal('too-large', `A proposal retires at most ${LIMITS.proposalFiles} files.`);
  }
  if (options.module !== undefined && !MODULE_NAME.test(options.module)) {
    const rule = 'has 1 to 255 characters, and no control characters';
    throw new Refusal('invalid-request', `The name of a module ${rule}.`);
  }
  const all = readSubmissions(engine, inputs).map((file) => ({
    ...file,
    breakingReason: file.breakingReason ?? options.breakingReason,
  }));
  const both = all.find(({ subject }) => retire.includes(subject));
  if (both !== undefined) {
    const message = `"${both.subject}" is both submitted and retired. Leave one of the two out.`;
    throw new Refusal('invalid-request', message);
  }
  const breakingReason =
    options.breakingReason ?? all.find((f) => f.breakingReason)?.breakingReason;
  const needed = await withNeededDependencies(reader, caller, all);
  return { ...needed, options: { ...options, retire, breakingReason } };
}
