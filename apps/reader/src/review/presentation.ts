import { sha256 } from '#libs/formats';
import type { ProposalDetails } from '#libs/registry';
import { renderBody, verdictOf, type Inspection, type Pull, type ReviewSite } from '#libs/review';
import type { ReaderNote } from '#libs/storage';

const RETARGETED = { ok: false, summary: 'Only a merge into the base branch publishes' };

/** Brings an open pull request's status, body and reviewers up to date, and notes each in `note`. */
export async function present(
  site: ReviewSite,
  pull: Pull,
  { details, inspection }: { details: ProposalDetails; inspection: Inspection },
  note: ReaderNote,
): Promise<void> {
  const verdict = { ok: inspection.ok, summary: verdictOf(details, inspection) };
  const check = pull.onBase ? verdict : RETARGETED;
  const checkDigest = sha256(JSON.stringify([pull.head, check]));
  if (checkDigest !== note.checkDigest && (await site.ensureCheck(pull, check))) {
    note.checkDigest = checkDigest;
  }

  const body = renderBody(details, inspection);
  if (sha256(body) !== note.bodyDigest) await site.ensureBody(pull, body);
  note.bodyDigest = sha256(body);

  // Asking again would discard a review that was already given.
  const unasked = details.reviewers.filter((name) => !note.reviewers.includes(name));
  if (unasked.length > 0) await site.ensureReviewers(pull, unasked);
  note.reviewers.push(...unasked);
}
