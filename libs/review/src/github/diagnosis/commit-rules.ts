import { messageOf } from '../../branches.js';
import { hasRule, rulesOfType, type Rule } from '../rules.js';
import { failed, warning, type Outcome, type SetUp } from './set-up.js';

export type Pattern = NonNullable<Extract<Rule, { type: 'branch_name_pattern' }>['parameters']>;

export const PROPOSAL_MESSAGE = messageOf({
  title: 'Add contract example_1',
  key: '00000000-0000-0000-0000-000000000000',
});

const VERBS = {
  starts_with: 'start with',
  ends_with: 'end with',
  contains: 'contain',
  regex: 'match',
};

/** What the rules for a branch have against a commit of the reader's with this message. */
export function commitProblems(
  { settings }: SetUp,
  rules: readonly Rule[],
  { where, message }: { where: string; message: string },
): Outcome[] {
  const patterns = rulesOfType(rules, 'commit_message_pattern').flatMap((r) => r.parameters ?? []);
  const problems = patternProblems(patterns, {
    what: `Commit messages on ${where}`,
    sample: settings.commitPrefix + message,
    setting: 'GITHUB_COMMIT_PREFIX',
  });
  if (hasRule(rules, 'required_signatures') && 'token' in settings.credentials) {
    const detail = `Commits on ${where} must be signed, and GitHub does not sign those made with a token.`;
    problems.push(
      failed(detail, 'Use a GitHub App: set GITHUB_APP_ID and GITHUB_APP_PRIVATE_KEY.'),
    );
  }
  if (hasRule(rules, 'commit_author_email_pattern') || hasRule(rules, 'committer_email_pattern')) {
    const detail = `Email addresses in commits on ${where} must fit a pattern, and GitHub chooses the reader's.`;
    const advice =
      "Let the pattern take the address of the reader's account, and noreply@github.com.";
    problems.push(warning(detail, advice));
  }
  return problems;
}

export function patternProblems(
  patterns: readonly Pattern[],
  { what, sample, setting }: { what: string; sample: string; setting: string },
): Outcome[] {
  return patterns.flatMap((pattern) => {
    const demand = `${what} must ${pattern.negate ? 'not ' : ''}${VERBS[pattern.operator]} "${pattern.pattern}"`;
    const advice = `Set ${setting} so that it does, or let the reader bypass the rule.`;
    const isMatch = matches(pattern, sample);
    const [shown] = sample.split('\n');
    if (isMatch === undefined) return warning(`${demand}. Check that "${shown}" does.`, advice);
    return isMatch === Boolean(pattern.negate)
      ? failed(`${demand}, unlike "${shown}".`, advice)
      : [];
  });
}

/** Undefined for an expression in GitHub's RE2 syntax that JavaScript reads differently. */
function matches({ operator, pattern }: Pattern, text: string): boolean | undefined {
  if (operator === 'starts_with') return text.startsWith(pattern);
  if (operator === 'ends_with') return text.trimEnd().endsWith(pattern);
  if (operator === 'contains') return text.includes(pattern);
  if (/\[:|\\[pPQ]/.test(pattern)) return undefined;
  const [, flags = '', source = ''] = /^(?:\(\?([is]+)\))?(.*)$/s.exec(pattern) ?? [];
  try {
    const anchored = source.replaceAll('\\A', '(?<![^])').replaceAll('\\z', '(?![^])');
    return new RegExp(anchored, `m${flags}`).test(text);
  } catch {
    return undefined;
  }
}
