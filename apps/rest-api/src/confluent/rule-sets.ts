import {
  ConfluentRefusal,
  ErrorCode,
  overlayRuleSets,
  RULE_PHASES,
  type RuleSet,
} from '#libs/registry';
import { MIGRATION_MODES, RECORD_MODES, RULE_KINDS } from '../contracts/annotations.js';
import type { LenientJsonReader } from './lenient-json-reader.js';

type Phase = (typeof RULE_PHASES)[number];

const NAME = /^[\p{L}_][\p{L}\d_-]{0,63}$/u;

export function readRuleSet(body: LenientJsonReader, name: string): RuleSet | null {
  const members = body.object(name);
  if (members === undefined) return null;
  const phases = RULE_PHASES.map((phase) => {
    const rules = members.objects(phase).map((rule) => readRule(rule, phase));
    if (new Set(rules.map(({ name }) => name)).size < rules.length) {
      throw invalid(`Two of the ${phase} have one name.`);
    }
    return [phase, rules] as const;
  });
  return overlayRuleSets([Object.fromEntries(phases)]);
}

function readRule(rule: LenientJsonReader, phase: Phase): { name: string } {
  const [name = '', kind, mode] = ['name', 'kind', 'mode'].map((member) => rule.text(member));
  if (!NAME.test(name)) {
    throw invalid('A rule needs a name of up to 64 letters, digits, "_" and "-", a letter first.');
  }
  if (kind !== undefined && !RULE_KINDS.includes(kind)) {
    throw invalid(`The kind of the rule "${name}" must be ${RULE_KINDS.join(' or ')}.`);
  }
  const modes = phase === 'migrationRules' ? MIGRATION_MODES : RECORD_MODES;
  if (!modes.includes(mode ?? 'WRITEREAD')) {
    throw invalid(`The mode of "${name}", among the ${phase}, must be one of ${modes.join(', ')}.`);
  }
  const tags = rule.texts('tags');
  const params = rule.object('params');
  const members = {
    doc: rule.text('doc'),
    kind,
    mode,
    type: rule.text('type'),
    tags: tags.length > 0 ? tags : undefined,
    params: params?.names().length ? params.map((key) => params.text(key)) : undefined,
    expr: rule.text('expr'),
    onSuccess: rule.text('onSuccess'),
    onFailure: rule.text('onFailure'),
    disabled: rule.boolean('disabled'),
  };
  const given = Object.entries(members).filter(([, value]) => value !== undefined && value !== '');
  return { name, ...Object.fromEntries(given) };
}

function invalid(message: string): Error {
  return new ConfluentRefusal(ErrorCode.invalidRuleSet, message);
}
