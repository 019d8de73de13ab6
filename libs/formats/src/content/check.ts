import { createRequire } from 'node:module';
import type * as Re2 from 're2js';
import { FORMATS } from '../formats.js';
import { quote } from '../json/errors.js';
import { Lines } from '../text/lines.js';
import type { Schema, SchemaType } from '../types.js';
import { outlineViolations } from './outline-schema.js';
import { typeUsesOf } from './type-uses.js';
import type { Violation } from './violation.js';

const MAX_MATCHES = 10_000;
const NEAR_LENGTH = 200;

const require = createRequire(import.meta.url);

/** A team's rules on what a contract holds. An entry of a list may carry the team's own message. */
export interface ContentRules {
  forbiddenTypes?: (string | { type: string; message?: string })[];
  /** RE2 patterns, which no part of the text may match, and which some part must. */
  forbiddenText?: TextRule[];
  requiredText?: TextRule[];
  /** A JSON Schema for the contract's `Outline`. */
  outlineSchema?: Record<string, unknown>;
  schemaTypes?: SchemaType[];
}

type TextRule = string | { pattern: string; message?: string };

export function checkContent(schema: Schema, rules: ContentRules): Violation[] {
  const { outlineSchema } = rules;
  // So that `$` finds the end of a line in a file from Windows too.
  const text = schema.text.replaceAll('\r\n', '\n');
  const outline = outlineSchema && FORMATS[schema.schemaType].outline(schema);
  return [
    ...wrongFormat(schema, rules),
    ...forbiddenTypes(schema, rules),
    ...forbiddenText(text, rules),
    ...missingText(text, rules),
    ...(outline ? outlineViolations(outline, outlineSchema) : []),
  ].map((violation) => ({ path: schema.path, line: 1, ...violation }));
}

function wrongFormat({ schemaType }: Schema, { schemaTypes }: ContentRules): Violation[] {
  if (schemaTypes === undefined || schemaTypes.includes(schemaType)) return [];
  const allowed = schemaTypes.join(' or ');
  const message = `The contract is ${schemaType}, and the policy takes only ${allowed} here.`;
  return [{ rule: 'SCHEMA_TYPES', cause: schemaType, message, fix: `Write it as ${allowed}.` }];
}

function forbiddenTypes(schema: Schema, { forbiddenTypes = [] }: ContentRules): Violation[] {
  if (forbiddenTypes.length === 0) return [];
  const messages = new Map(
    forbiddenTypes.map((entry) => {
      const { type, message } =
        typeof entry === 'string' ? { type: entry, message: undefined } : entry;
      return [type.replace(/^\.(?=\w)/, ''), message];
    }),
  );
  return typeUsesOf(schema)
    .filter(({ type }) => messages.has(type))
    .map(({ type, user, line, column }) => ({
      rule: 'FORBIDDEN_TYPES',
      cause: `${user} ${type}`,
      message: `${quote(user)} uses the type ${quote(type)}, which the policy forbids.`,
      fix: 'Use another type.',
      teamMessage: messages.get(type),
      line,
      column,
    }));
}

function forbiddenText(text: string, { forbiddenText = [] }: ContentRules): Violation[] {
  const lines = new Lines(forbiddenText.length > 0 ? text : '');
  return forbiddenText.map(compiled).flatMap(({ pattern, program, teamMessage }) => {
    const found: Violation[] = [];
    for (const matcher = program.matcher(text); matcher.find();) {
      const [start, end] = [matcher.start(), matcher.end()];
      const { line, column } = lines.positionAt(start);
      const match = text.slice(start, end);
      found.push({
        rule: 'FORBIDDEN_TEXT',
        cause: `${pattern}\n${match}`,
        near: lines.textOf(line).slice(0, NEAR_LENGTH).trim(),
        message: `${quote(match)} matches the pattern ${pattern}, which the policy forbids.`,
        fix: 'Remove it.',
        teamMessage,
        line,
        column,
      });
      if (found.length < MAX_MATCHES) continue;
      const message = `The text matches the forbidden pattern ${pattern} too often to compare with its last version.`;
      return [{ rule: 'FORBIDDEN_TEXT', message, fix: 'Remove the matches.', teamMessage, line }];
    }
    return found;
  });
}

function missingText(text: string, { requiredText = [] }: ContentRules): Violation[] {
  return requiredText
    .map(compiled)
    .filter(({ program }) => !program.matcher(text).find())
    .map(({ pattern, teamMessage }) => ({
      rule: 'REQUIRED_TEXT',
      cause: pattern,
      message: `Nothing in the text matches the pattern ${pattern}, which the policy requires.`,
      fix: 'Add text that matches it.',
      teamMessage,
    }));
}

/** `^` and `$` match at each line, as they do for grep. */
function compiled(rule: TextRule): { pattern: string; program: Re2.RE2JS; teamMessage?: string } {
  const { RE2JS } = require('re2js') as typeof Re2;
  const { pattern, message } =
    typeof rule === 'string' ? { pattern: rule, message: undefined } : rule;
  return { pattern, program: RE2JS.compile(pattern, RE2JS.MULTILINE), teamMessage: message };
}
