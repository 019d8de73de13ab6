import { CHECK_NAME } from '../../host.js';
import { allowedMergeMethods, hasRule, readBranchRules, rulesOfType, type Rule } from '../rules.js';
import { commitProblems, PROPOSAL_MESSAGE } from './commit-rules.js';
import { failed, ok, problemsOr, warning, type Outcome, type SetUp } from './set-up.js';

/** Whether a pull request of the reader's can be merged at all. */
export async function checkMerging(setUp: SetUp): Promise<Outcome[]> {
  const { client, repository, settings } = setUp;
  const base = await repository.baseBranch();
  const { rules } = await readBranchRules(client, base);
  const problems = [
    ...commitProblems(setUp, rules, { where: base, message: PROPOSAL_MESSAGE }),
    ...(await sourceProblems(setUp, rules)),
  ];
  if (hasRule(rules, 'update')) {
    const detail = `${base} is locked, or only those who may bypass its rules can update it.`;
    problems.push(warning(detail, 'Let those who merge contracts update it.'));
  }
  if (hasRule(rules, 'merge_queue')) {
    if (settings.webhookSecret !== undefined) return problemsOr('By the merge queue.', problems);
    const detail = 'Without a webhook, each entry of the merge queue waits for a poll.';
    return [
      ...problems,
      warning(detail, 'Set GITHUB_WEBHOOK_SECRET, and send the event Merge groups.'),
    ];
  }
  const methods = await allowedMergeMethods(client, rules);
  if (methods.length === 0) {
    const detail = `No merge method is allowed both by the repository's settings and by the rules for ${base}.`;
    problems.push(failed(detail, 'Allow squash merging in both.'));
  } else if (
    hasRule(rules, 'required_signatures') &&
    !methods.includes('merge') &&
    !settings.autoMerge
  ) {
    const detail = `Where commits must be signed, only a pull request's author may squash it.`;
    problems.push(warning(detail, 'Allow merge commits, or set GITHUB_AUTO_MERGE=true.'));
  }
  return problemsOr(`By ${methods.join(' or ')}.`, problems);
}

/** Whether the base branch takes only what was reviewed and checked. */
export async function checkProtection({ client, repository }: SetUp): Promise<Outcome[]> {
  const base = await repository.baseBranch();
  const { rules, complete } = await readBranchRules(client, base);
  const needsCheck = requiredChecks(rules).length > 0;
  const needsApproval = rulesOfType(rules, 'pull_request').some(
    ({ parameters }) => (parameters?.required_approving_review_count ?? 0) > 0,
  );
  if (needsCheck && needsApproval) return [ok(`${base} requires an approval and ${CHECK_NAME}.`)];
  if (needsCheck && !complete) {
    const detail = `${base} requires ${CHECK_NAME}. The token may not read whether it requires an approval.`;
    return [
      warning(
        detail,
        'See that it does. With Administration: read, or a ruleset, this shows here.',
      ),
    ];
  }
  const lacking = [
    ...(needsApproval || !complete ? [] : ['an approval']),
    ...(needsCheck ? [] : [`the status ${CHECK_NAME}`]),
  ];
  const advice = `In the rules for ${base}, require an approval and the status ${CHECK_NAME}.`;
  return [warning(`${base} does not require ${lacking.join(' or ')}.`, advice)];
}

function requiredChecks(rules: readonly Rule[]): { integration_id?: number }[] {
  return rulesOfType(rules, 'required_status_checks')
    .flatMap(({ parameters }) => parameters?.required_status_checks ?? [])
    .filter(({ context }) => context === CHECK_NAME);
}

/** A required status can be tied to one App, and then nobody else's counts. */
async function sourceProblems({ client }: SetUp, rules: readonly Rule[]): Promise<Outcome[]> {
  const apps = new Set(requiredChecks(rules).flatMap(({ integration_id: app }) => app ?? []));
  const own = apps.size === 0 ? undefined : (await client.installation())?.app_id;
  return [...apps]
    .filter((app) => app !== own)
    .map((app) =>
      failed(
        `${CHECK_NAME} counts only from the App with id ${app}, which the reader is not.`,
        "As the status's source, choose the reader's App or any source.",
      ),
    );
}
