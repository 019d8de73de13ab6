import type { Finding, SchemaEngine } from '#libs/formats';
import { withNeededDependencies } from '../compile/dependencies.js';
import { withStoredTexts, type BatchInput } from '../compile/stored-texts.js';
import { checkFileCount, readSubmissions, type Submission } from '../compile/submission.js';
import type { Caller } from '../model/access.js';
import { Refusal } from '../model/errors.js';
import { LIMITS } from '../model/limits.js';
import type { Reader } from '../model/ports.js';
import { parseSubject } from '../model/subject.js';
import type { Progress, PullRequest } from '../model/types.js';
import type { Policies } from '../policy/policies.js';
import type { FolderOptions } from '../tree/missing-files.js';

/** What a proposal states besides its files. */
export interface ProposalOptions extends FolderOptions {
  description?: string;
  /** For the retirements, and for each file that has no reason of its own. */
  breakingReason?: string;
  /** The pull request that a person has opened for it. */
  pull?: PullRequest;
  onProgress?: (progress: Progress) => void;
}

const MODULE_NAME = /^[^\p{Cc}\p{Cs}]{1,255}$/u;

/** Checks a native request's form, and leaves out the files and dependencies that need no work. */
export async function readRequest(
  { reader, engine, policies }: { reader: Reader; engine: SchemaEngine; policies: Policies },
  caller: Caller,
  sent: readonly BatchInput[],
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
  checkFileCount(sent);
  const { inputs, untouched } = await withStoredTexts(
    { reader, policies, caller },
    sent,
    options.module,
  );
  const all = readSubmissions(engine, inputs).map((file) => ({
    ...file,
    breakingReason: file.breakingReason ?? options.breakingReason,
  }));
  const both = [...all, ...untouched].find(({ subject }) => retire.includes(subject));
  if (both !== undefined) {
    const message = `"${both.subject}" is both submitted and retired. Leave one of the two out.`;
    throw new Refusal('invalid-request', message);
  }
  const breakingReason =
    options.breakingReason ?? sent.find((f) => f.breakingReason)?.breakingReason;
  const needed = await withNeededDependencies(reader, caller, all);
  return { ...needed, options: { ...options, retire, breakingReason, untouched } };
}
