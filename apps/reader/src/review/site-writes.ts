import { sha256 } from '#libs/formats';
import type { Approvals, Check, Pull, ReviewSite } from '#libs/review';

// Each write is noted, so that reconciling a pull request again costs none of GitHub's writes.

/** False where the site would not take it. */
export async function ensureCheck(
  site: ReviewSite,
  pull: Pick<Pull, 'head'>,
  check: Check,
  note: { checkDigest: string | null },
): Promise<boolean> {
  const digest = sha256(JSON.stringify([pull.head, check]));
  if (digest !== note.checkDigest && (await site.ensureCheck(pull, check)))
    note.checkDigest = digest;
  return digest === note.checkDigest;
}

/** Each is asked once: asking again would discard a review that was already given. */
export async function ensureReviewers(
  site: ReviewSite,
  pull: Omit<Pull, 'key'>,
  reviewers: readonly string[],
  note: { reviewers: string[] },
): Promise<void> {
  const unasked = reviewers.filter((name) => !note.reviewers.includes(name));
  if (unasked.length > 0) note.reviewers.push(...(await site.ensureReviewers(pull, unasked)));
}

/** For the policy `independentApproval`. `proposer` is a login, where one is known. */
export async function heldUntilApproved(
  check: Check,
  approvals: Approvals,
  proposer: string | undefined,
): Promise<Check> {
  if (!check.ok || (await approvals.suffice(proposer))) return check;
  const who =
    proposer === undefined ? 'someone with write access' : `someone other than ${proposer}`;
  return { ok: false, pending: true, summary: `Passes, and awaits the approval of ${who}` };
}
