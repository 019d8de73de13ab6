import { RE2JS } from 're2js';
import { LINT_RULES, type Finding, type Observation, type Root } from '#libs/formats';
import { error } from '../model/findings.js';
import { Refusal } from '../model/errors.js';
import { qualify, splitSubject } from '../model/subject.js';
import { CONTENT_RULE_IDS, validateContentRules, validatePattern } from './content-rules.js';
import type { Policy, Rules } from './policy.js';

export interface Inspected {
  subject: string;
  path: string;
  text: string;
  lint: readonly Observation[];
  roots: readonly Root[];
}

/** Remarks on a text, which are stored with its version. */
const REMARKS = [
  ...LINT_RULES.map(({ id }) => id),
  'ENCODING_GUESSED',
  'META_SCHEMA_VIOLATION',
  'NAME_REFUSED_BY_JAVA',
  'TRAILING_TEXT',
  'UNION_DEFAULT_NOT_FIRST',
];

/** Warnings of a comparison, which break no class. */
const DOUBTS = ['COMPATIBILITY_UNDECIDED', 'VALUE_READ_DIFFERENTLY'];

/** All that `rules.lint` gives a level to. The others are worked out again at each check. */
const GRADED_RULES = [
  ...REMARKS,
  ...DOUBTS,
  'IN_USE',
  'PATH_TAKEN',
  'SUBJECT_HAS_SPACES',
  'TYPE_REDEFINED',
  ...Object.values(CONTENT_RULE_IDS),
];

export function applyRules(rules: Rules, contract: Inspected): Finding[] {
  return [
    ...checkSubject(rules, contract),
    ...checkSize(rules, contract),
    ...checkRequiredFields(rules, contract),
    ...gradeLint(rules, [...spacesAround(contract.subject), ...contract.lint]),
  ];
}

export function gradeLint(rules: Rules, lint: readonly Observation[]): Finding[] {
  return lint.flatMap((remark) => {
    const severity = rules.lint?.[remark.rule] ?? 'warning';
    return severity === 'off' ? [] : [{ ...remark, severity }];
  });
}

export function gradeDoubts(rules: Rules, findings: readonly Finding[]): Finding[] {
  return findings.flatMap((found) =>
    DOUBTS.includes(found.rule) ? gradeLint(rules, [found]) : found,
  );
}

/** Whether a check needs more of a stored version than its findings record. */
export function needsSource({ rules, confluent }: Policy): boolean {
  const lintBlocks = Object.values(rules.lint ?? {}).includes('error');
  return lintBlocks || rules.requiredFields !== undefined || confluent.validateFields === true;
}

export function isLintRule(rule: string): boolean {
  return REMARKS.includes(rule);
}

/** Refuses rules that could never be applied. */
export function validateRules(rules: Rules): void {
  const { lint = {}, subjectPattern } = rules;
  const unknown = Object.keys(lint).find((rule) => !GRADED_RULES.includes(rule));
  if (unknown !== undefined) {
    const known = GRADED_RULES.join(', ');
    throw new Refusal('invalid-request', `"${unknown}" is not a lint rule. Use one of ${known}.`);
  }
  if (subjectPattern !== undefined) validatePattern('subjectPattern', subjectPattern);
  validateContentRules(rules);
}

function checkSubject({ subjectPattern }: Rules, { subject }: Inspected): Finding[] {
  const { name } = splitSubject(subject);
  if (subjectPattern === undefined || RE2JS.matches(subjectPattern, name)) return [];
  const message = `The subject "${name}" does not match the policy's pattern ${subjectPattern}.`;
  const fix = 'Submit it under a name that matches.';
  return [error({ rule: 'SUBJECT_PATTERN', message, fix })];
}

/** A name that was pasted with a space looks like another, and is a subject of its own. */
function spacesAround(subject: string): Observation[] {
  const { context, name } = splitSubject(subject);
  if (name === name.trim()) return [];
  const twin = qualify(context, name.trim());
  const end = name === name.trimStart() ? 'ends' : 'starts';
  const message = `The subject "${subject}" ${end} with a space, so it is not the subject "${twin}".`;
  const fix = `If you meant "${twin}", withdraw this and submit it without the space.`;
  return [{ rule: 'SUBJECT_HAS_SPACES', breaks: [], message, fix }];
}

function checkSize({ maxBytes }: Rules, { path, text }: Inspected): Finding[] {
  const bytes = Buffer.byteLength(text);
  if (maxBytes === undefined || bytes <= maxBytes) return [];
  const message = `The file has ${bytes} bytes, and the policy allows ${maxBytes}.`;
  const fix = 'Split it into files that import each other.';
  return [error({ rule: 'MAX_BYTES', path, message, fix })];
}

function checkRequiredFields({ requiredFields = [] }: Rules, contract: Inspected): Finding[] {
  return contract.roots.flatMap(({ name, fields, line, column }) =>
    requiredFields
      .filter((field) => !fields.includes(field))
      .map((field) =>
        error({
          rule: 'REQUIRED_FIELDS',
          path: contract.path,
          line,
          column,
          message: `"${name}" has no field "${field}", which the policy asks of every top-level message.`,
          fix: `Add a field named "${field}" to "${name}".`,
        }),
      ),
  );
}
