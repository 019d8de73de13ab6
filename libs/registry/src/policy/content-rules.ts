import { RE2JS } from 're2js';
import { type ContentRules, faultOfOutlineSchema, SCHEMA_TYPES } from '#libs/formats';
import { Refusal } from '../model/errors.js';
import type { Rules } from './policy.js';

const MAX_ENTRIES = 100;
const MAX_LENGTH = 1000;
const MAX_OUTLINE_SCHEMA_LENGTH = 64 * 1024;

/** The id of each rule's findings, by which `rules.lint` and `rules.messages` know it. */
export const CONTENT_RULE_IDS: Record<keyof ContentRules, string> = {
  forbiddenTypes: 'FORBIDDEN_TYPES',
  forbiddenText: 'FORBIDDEN_TEXT',
  requiredText: 'REQUIRED_TEXT',
  outlineSchema: 'OUTLINE_SCHEMA',
  schemaTypes: 'SCHEMA_TYPES',
};

/** Those that are set and not turned off, if there are any. */
export function contentRulesOf(rules: Rules): ContentRules | undefined {
  const inForce = Object.entries(CONTENT_RULE_IDS).flatMap(([name, id]) => {
    const rule = rules[name as keyof ContentRules] ?? [];
    return Object.keys(rule).length === 0 || rules.lint?.[id] === 'off' ? [] : [[name, rule]];
  });
  return inForce.length === 0 ? undefined : (Object.fromEntries(inForce) as ContentRules);
}

/** The rules are as a request sent them, so nothing is taken for granted of their shape. */
export function validateContentRules(rules: Rules): void {
  const { forbiddenTypes, outlineSchema, schemaTypes, messages } = rules as Record<string, unknown>;
  textsIn('forbiddenTypes', forbiddenTypes, 'type');
  for (const name of ['forbiddenText', 'requiredText'] as const) {
    for (const pattern of textsIn(name, rules[name], 'pattern')) validatePattern(name, pattern);
  }
  if (schemaTypes !== undefined && !isListOfFormats(schemaTypes)) {
    throw invalid('schemaTypes', `must list one or more of ${SCHEMA_TYPES.join(', ')}`);
  }
  const ids = Object.values(CONTENT_RULE_IDS);
  const isMessage = ([id, text]: [string, unknown]): boolean => ids.includes(id) && isText(text);
  if (
    messages !== undefined &&
    !(isObject(messages) && Object.entries(messages).every(isMessage))
  ) {
    throw invalid('messages', `must give a line of text for some of ${ids.join(', ')}`);
  }
  if (outlineSchema === undefined) return;
  if (
    !isObject(outlineSchema) ||
    JSON.stringify(outlineSchema).length > MAX_OUTLINE_SCHEMA_LENGTH
  ) {
    throw invalid(
      'outlineSchema',
      `must be an object of at most ${MAX_OUTLINE_SCHEMA_LENGTH} characters`,
    );
  }
  const fault = faultOfOutlineSchema(outlineSchema);
  if (fault !== undefined) throw invalid('outlineSchema', `must be a JSON Schema: ${fault}`);
}

export function validatePattern(name: string, pattern: string): void {
  try {
    RE2JS.compile(pattern);
  } catch (cause) {
    throw invalid(name, `must be in RE2 syntax: ${(cause as Error).message}`);
  }
}

/** Of a list whose entries are texts, or objects with the text under `key` and perhaps a message. */
function textsIn(name: string, list: unknown, key: string): string[] {
  if (list === undefined) return [];
  const textOf = (entry: unknown): unknown => {
    if (!isObject(entry)) return entry;
    const { [key]: text, message = 'none', ...others } = entry;
    return isText(message) && Object.keys(others).length === 0 && text;
  };
  const texts = Array.isArray(list) && list.length <= MAX_ENTRIES ? list.map(textOf) : [undefined];
  if (texts.every(isText)) return texts;
  throw invalid(
    name,
    `must list at most ${MAX_ENTRIES} entries, each "a ${key}" or {"${key}": "…", "message": "…"}, ` +
      `with lines of at most ${MAX_LENGTH} characters`,
  );
}

function isListOfFormats(list: unknown): boolean {
  const known: readonly unknown[] = SCHEMA_TYPES;
  return Array.isArray(list) && list.length > 0 && list.every((type) => known.includes(type));
}

function isText(value: unknown): value is string {
  return (
    typeof value === 'string' && value.length <= MAX_LENGTH && /^[^\p{Cc}\p{Cs}]+$/u.test(value)
  );
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function invalid(name: string, problem: string): Refusal {
  return new Refusal('invalid-request', `"${name}" ${problem}.`);
}
