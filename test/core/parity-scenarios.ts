import fc from 'fast-check';
import type { SchemaType } from '#libs/formats';
import { COMPATIBILITY_LEVELS, REVIEW_SETTINGS, type Annotations } from '#libs/registry';
import { proto } from '../support/protos.js';

export interface Draft extends Annotations {
  schemaType: SchemaType;
  fields: Record<string, 'string' | 'long' | undefined>;
}

export type Scenario = typeof scenarios extends fc.Arbitrary<infer Value> ? Value : never;

const NUMBERS = ['id', 'note', 'total', 'other'];

export function textOf({ schemaType, fields }: Draft): string {
  const present = Object.entries(fields).filter(([, type]) => type !== undefined);
  if (schemaType === 'PROTOBUF') {
    const typeOf = (type?: string) => (type === 'long' ? 'int64' : type);
    return proto(
      present.map(([name, type]) => `${typeOf(type)} ${name} = ${NUMBERS.indexOf(name) + 1}`),
    );
  }
  if (schemaType === 'AVRO') {
    const declared = present.map(([name, type]) => ({
      name,
      type,
      default: type === 'long' ? 0 : '',
    }));
    return JSON.stringify({ type: 'record', name: 'Order', fields: declared });
  }
  const properties = present.map(([name, type]) => [
    name,
    { type: type === 'long' ? 'integer' : type },
  ]);
  return JSON.stringify({
    type: 'object',
    properties: Object.fromEntries(properties),
    additionalProperties: false,
  });
}

const optional = <Value>(...values: Value[]) => fc.constantFrom(undefined, ...values);
const rule = (name: string) => ({
  domainRules: [{ name, kind: 'TRANSFORM', mode: 'WRITEREAD', type: 'ENCRYPT' }],
});
const properties = (values: Record<string, string>) => ({ properties: values });

const policy = fc.record({
  review: fc.constantFrom(...REVIEW_SETTINGS),
  compatibility: fc.constantFrom(...COMPATIBILITY_LEVELS),
  rules: fc.record({ requiredFields: optional(['id']) }),
  confluent: fc.record({
    compatibilityGroup: optional('major'),
    validateFields: optional(true),
    defaultMetadata: optional(properties({ team: 'shop' })),
    overrideMetadata: optional(properties({ tier: 'gold' })),
    defaultRuleSet: optional(rule('mask')),
    overrideRuleSet: optional(rule('encrypt')),
  }),
});

const later = fc.record({
  fields: fc.record({
    id: fc.constantFrom('string', 'string', 'string', 'long', undefined),
    note: optional('string' as const),
    total: optional('long' as const, 'long' as const, 'string' as const),
  }),
  metadata: fc.constantFrom(
    null,
    null,
    null,
    {},
    properties({ major: '2' }),
    properties({ major: '1', 'confluent:reserved': 'note' }),
  ),
  ruleSet: fc.constantFrom(null, null, {}, rule('audit')),
});

/** Every policy takes it. */
const first = fc.record({
  fields: fc.constant({ id: 'string' as const }),
  metadata: fc.constantFrom(
    null,
    properties({ major: '1' }),
    properties({ major: '1', 'confluent:reserved': 'note', 'confluent:version': '1' }),
  ),
  ruleSet: fc.constantFrom(null, rule('pii')),
});

/** The last draft is new: what counts as "there already" is where the two APIs differ by design. */
export const scenarios = fc
  .tuple(
    policy,
    fc.constantFrom<SchemaType>('PROTOBUF', 'AVRO', 'JSON'),
    first,
    fc.array(later, { maxLength: 1 }),
    later,
  )
  .map(([policy, schemaType, first, others, last]) => ({
    policy,
    history: [first, ...others].map((draft) => ({ ...draft, schemaType })) as [Draft, ...Draft[]],
    last: { ...last, schemaType } as Draft,
  }))
  .filter(({ history, last }) => history.every((draft) => textOf(draft) !== textOf(last)));
