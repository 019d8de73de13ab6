import { hasRule, readBranchRules, rulesOfType, withoutBypassed, type Rule } from '../rules.js';
import { commitProblems, patternProblems, PROPOSAL_MESSAGE } from './commit-rules.js';
import { failed, problemsOr, warning, type Outcome, type SetUp } from './set-up.js';

interface BranchUse {
  branch: string;
  /** How a sentence names it. */
  where: string;
  message: string;
  nameSetting: string;
}

/** Rules that a new commit cannot meet before it is on a branch. */
const AGAINST_CREATING: Rule['type'][] = [
  'creation',
  'required_status_checks',
  'required_deployments',
  'workflows',
  'code_scanning',
];
const AGAINST_UPDATING: Rule['type'][] = ['update', 'pull_request', 'merge_queue'];
const EXEMPT = 'Leave it out of that ruleset or protection, or let the reader bypass it.';

export async function checkPullBranches(setUp: SetUp): Promise<Outcome[]> {
  for (const branch of setUp.usage.pullBranches) {
    const rules = await rulesBinding(setUp, branch);
    const where = `a branch such as ${branch}`;
    const use = { branch, where, message: PROPOSAL_MESSAGE, nameSetting: 'GITHUB_BRANCH_PREFIX' };
    const problems = creationProblems(setUp, rules, use);
    const hindrances = [
      ...typesIn(rules, AGAINST_UPDATING).map(
        (type) => `The rule ${type} keeps the reader from updating ${where}.`,
      ),
      ...typesIn(rules, ['required_linear_history']).map(
        () => `Linear history keeps the reader from merging the base branch into ${where}.`,
      ),
      ...typesIn(rules, ['deletion']).map(
        () => `The reader may not delete ${where}, so they will pile up.`,
      ),
    ];
    problems.push(...hindrances.map((detail) => warning(detail, EXEMPT)));
    // The other kinds of name would mostly repeat these.
    if (problems.length > 0) return problems;
  }
  return problemsOr('The rules let the reader make them.', []);
}

export async function checkLedgerBranch(setUp: SetUp): Promise<Outcome[]> {
  const branch = setUp.usage.ledgerBranch;
  if (branch === undefined) return [];
  const rules = await rulesBinding(setUp, branch);
  const nameSetting = 'GITHUB_BRANCH_PREFIX or CONTRACTS_LEDGER_BRANCH';
  const use = { branch, where: branch, message: 'Record revision 1\n', nameSetting };
  // Once it exists, a rule against creating it does no harm.
  const exists = (await setUp.repository.tip(branch)) !== null;
  const binding = rules.filter(({ type }) => !(exists && type === 'creation'));
  return problemsOr(`The rules let the reader write ${branch}.`, [
    ...creationProblems(setUp, binding, use),
    ...typesIn(rules, AGAINST_UPDATING).map((type) =>
      failed(`The rule ${type} keeps the reader from updating ${branch}.`, EXEMPT),
    ),
  ]);
}

async function rulesBinding({ client }: SetUp, branch: string): Promise<Rule[]> {
  return withoutBypassed(client, (await readBranchRules(client, branch)).rules);
}

function creationProblems(setUp: SetUp, rules: Rule[], use: BranchUse): Outcome[] {
  const names = rulesOfType(rules, 'branch_name_pattern').flatMap((rule) => rule.parameters ?? []);
  return [
    ...patternProblems(names, {
      what: 'Branch names',
      sample: use.branch,
      setting: use.nameSetting,
    }),
    ...commitProblems(setUp, rules, use),
    ...typesIn(rules, AGAINST_CREATING).map((type) =>
      failed(`The rule ${type} keeps the reader from writing ${use.where}.`, EXEMPT),
    ),
  ];
}

function typesIn(rules: Rule[], types: Rule['type'][]): Rule['type'][] {
  return types.filter((type) => hasRule(rules, type));
}
