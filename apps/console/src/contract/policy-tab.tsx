import type { VNode } from 'preact';
import type {
  BreakClass,
  Compatibility,
  ForbiddenType,
  Policy,
  PolicyValues,
  TextPattern,
} from '#libs/client';
import { ContextDescription } from '../catalogue/context-description.js';
import { metadataLines, ruleLines } from '../core/annotations.js';
import { client } from '../core/api.js';
import { splitSubject } from '../core/subject.js';
import { useLoad } from '../core/use-load.js';
import { count, FORMATS } from '../core/wording.js';
import { Badge } from '../ui/badge.js';
import { Loaded } from '../ui/states.js';
import type { Shown } from './shown.js';

const CLASSES: Record<BreakClass, string> = {
  wire: 'binary data',
  json: 'JSON data',
  source: 'generated code',
  confluent: "Confluent's compatibility rules",
  safety: 'the safety rules',
};

interface Member {
  label: string;
  value: string;
  meaning: string;
}

export function PolicyTab({ entry: { subject } }: Shown): VNode {
  const load = useLoad((signal) => client.policy(subject, { signal }), [subject]);
  return (
    <>
      <ContextDescription context={splitSubject(subject).context} />
      <Loaded load={load}>
        {(policy) => (
          <dl class="card policy">
            {[...Object.entries(membersOf(policy)), ...optionalMembersOf(policy)].map(
              ([key, { label, value, meaning }]) => (
                <div>
                  <dt>{label}</dt>
                  <dd>
                    <code class="prose">{value}</code>
                    <p class="muted">{meaning}</p>
                  </dd>
                  <dd>
                    {key in policy.own ? (
                      <Badge tone="info">Set here</Badge>
                    ) : (
                      <Badge>Inherited</Badge>
                    )}
                  </dd>
                </div>
              ),
            )}
          </dl>
        )}
      </Loaded>
    </>
  );
}

function membersOf(policy: Policy): Record<string, Member> {
  const { compatibility, enforce, review, reviewers, rules, mode } = policy;
  const blocked = new Intl.ListFormat('en', { type: 'disjunction' }).format(
    enforce.map((name) => CLASSES[name]),
  );
  return {
    compatibility: {
      label: 'Compatibility',
      value: compatibility,
      meaning: demandOf(compatibility),
    },
    enforce: {
      label: 'Enforced',
      value: enforce.join(', ') || 'none',
      meaning: blocked ? `A change is refused if it breaks ${blocked}.` : 'Breaks only warn.',
    },
    review: {
      label: 'Review',
      value: review,
      meaning: review === 'none' ? 'A change is published at once.' : 'Only a merge publishes.',
    },
    reviewers: {
      label: 'Reviewers',
      value: reviewers.join(', ') || 'none',
      meaning: 'Asked to review each pull request on GitHub.',
    },
    rules: {
      label: 'Team rules',
      value: teamRules(rules).join('\n') || 'none',
      meaning: 'Lint rules that are not named here give warnings.',
    },
    mode: {
      label: 'Mode',
      value: mode,
      meaning: mode.startsWith('READONLY') ? 'Changes are refused.' : 'Changes are taken.',
    },
  };
}

/** Those that have a value. */
function optionalMembersOf(policy: Policy): [string, Member][] {
  const members: [keyof PolicyValues, string, string | boolean | undefined, string][] = [
    [
      'reviewByClientOwners',
      'Review by client owners',
      policy.reviewByClientOwners,
      'Whether the owners of the clients that a change would reach are asked to review it.',
    ],
    [
      'independentApproval',
      'Independent approval',
      policy.independentApproval,
      'Whether contracts/check waits until someone other than the proposer approves.',
    ],
    [
      'compatibilityPolicy',
      'JSON Schema',
      policy.compatibilityPolicy,
      'LENIENT lets an open object gain properties.',
    ],
    [
      'compatibilityGroup',
      'Group',
      policy.compatibilityGroup,
      'Only versions that agree in this metadata property are compared.',
    ],
    [
      'defaultRuleSet',
      'Default rules',
      ruleLines(policy.defaultRuleSet).join('\n'),
      "A new version's own rules replace these, by name.",
    ],
    [
      'overrideRuleSet',
      'Override rules',
      ruleLines(policy.overrideRuleSet).join('\n'),
      'Every new version gets these.',
    ],
    [
      'defaultMetadata',
      'Default metadata',
      metadataLines(policy.defaultMetadata).join('\n'),
      "A new version's own metadata replaces this, by key.",
    ],
    [
      'overrideMetadata',
      'Override metadata',
      metadataLines(policy.overrideMetadata).join('\n'),
      'Every new version gets this.',
    ],
    ['alias', 'Alias', policy.alias, "Confluent's API answers for that subject."],
    ['normalize', 'Normalize', policy.normalize, "Whether Confluent's API normalizes schemas."],
    [
      'validateFields',
      'Validate fields',
      policy.validateFields,
      'Whether fields that confluent:reserved names are refused.',
    ],
  ];
  return members
    .filter(([, , value]) => value !== undefined && value !== '')
    .map(([key, label, value, meaning]) => [key, { label, value: String(value), meaning }]);
}

function demandOf(level: Compatibility): string {
  if (level === 'NONE') return 'No change is refused as incompatible.';
  const others = level.endsWith('_TRANSITIVE') ? 'every published version' : 'the latest one';
  if (level.startsWith('BACKWARD')) return `A new version must read the data of ${others}.`;
  if (level.startsWith('FORWARD'))
    return `The data of a new version must be readable by ${others}.`;
  return `A new version and ${others} must read each other's data.`;
}

function teamRules(rules: PolicyValues['rules']): string[] {
  const { lint = {}, subjectPattern, maxBytes, requiredFields = [] } = rules;
  const { forbiddenTypes = [], forbiddenText = [], requiredText = [] } = rules;
  const { outlineSchema, schemaTypes, messages = {} } = rules;
  return [
    subjectPattern ? `Subjects match ${subjectPattern}` : [],
    maxBytes ? `At most ${count(maxBytes, 'byte')}` : [],
    requiredFields.map((field) => `Messages have ${field}`),
    forbiddenTypes.map((entry) => `No field is of the type ${explained(entry)}`),
    forbiddenText.map((entry) => `No text matches ${explained(entry)}`),
    requiredText.map((entry) => `Some text matches ${explained(entry)}`),
    outlineSchema ? `The outline satisfies ${JSON.stringify(outlineSchema)}` : [],
    schemaTypes ? `Formats: ${schemaTypes.map((type) => FORMATS[type].name).join(', ')}` : [],
    Object.entries(messages).map(([rule, message]) => `${rule} says: ${message}`),
    Object.entries(lint).map(([rule, level]) => `${rule}: ${level}`),
  ].flat();
}

function explained(entry: string | ForbiddenType | TextPattern): string {
  if (typeof entry === 'string') return entry;
  const value = 'type' in entry ? entry.type : entry.pattern;
  return entry.message ? `${value} (${entry.message})` : value;
}
