// Checks recorded traffic against GitHub's OpenAPI description, which is too large to depend on:
//
//   npm install --prefix /tmp/openapi @octokit/openapi
//   RECORD_GITHUB_TRAFFIC=/tmp/traffic.jsonl npm test -- libs/review apps/reader
//   node dist/test/support/github/check-traffic.js /tmp/traffic.jsonl \
//     /tmp/openapi/node_modules/@octokit/openapi/generated/api.github.com.deref.json
import { Ajv, type ValidateFunction } from 'ajv';
import formats from 'ajv-formats';
import { readFileSync } from 'node:fs';
import type { Exchange } from './http/traffic.js';
import { ROUTES } from './routes/index.js';

interface Schema {
  properties?: Record<string, Schema>;
  items?: Schema;
  oneOf?: Schema[];
  anyOf?: Schema[];
  nullable?: boolean;
  [keyword: string]: unknown;
}

interface Message {
  content?: Record<string, { schema: Schema }>;
}

interface Operation {
  parameters?: { name: string; in: string; schema: Schema }[];
  requestBody?: Message;
  responses: Record<string, Message>;
}

type Paths = Record<string, Record<string, Operation>>;

/** Turns OpenAPI's dialect into JSON Schema that also refuses members it does not describe. */
function closed(schema: Schema, { partial }: { partial: boolean }): Schema {
  const { properties = {}, items, oneOf, anyOf = oneOf, nullable, required, ...rest } = schema;
  const inner = (part: Schema): Schema => closed(part, { partial });
  const members = Object.entries(properties).map(([name, member]) => [name, inner(member)]);
  const result = {
    ...rest,
    ...(members.length > 0 && { properties: Object.fromEntries(members) }),
    ...(members.length > 0 && { additionalProperties: false }),
    items: items && inner(items),
    anyOf: anyOf?.map(inner),
    required: partial ? undefined : required,
  };
  return nullable ? { anyOf: [result, { type: 'null' }] } : result;
}

function schemasOf(operation: Operation, status: number): Record<string, Schema> {
  const jsonOf = (message?: Message): Schema =>
    message?.content?.['application/json']?.schema ?? { not: {} };
  const parameters = operation.parameters?.filter((parameter) => parameter.in === 'query') ?? [];
  const properties = Object.fromEntries(parameters.map(({ name, schema }) => [name, schema]));
  return {
    query: { properties, additionalProperties: false },
    body: closed(jsonOf(operation.requestBody), { partial: false }),
    // The stand-in sends only some members, and most refusals are not described at all.
    answer: status < 300 ? closed(jsonOf(operation.responses[status]), { partial: true }) : {},
  };
}

const ajvs = {
  query: formats.default(new Ajv({ strict: false, coerceTypes: true, logger: false })),
  json: formats.default(new Ajv({ strict: false, logger: false })),
};
const validators = new Map<string, ValidateFunction>();

function problemsOf(paths: Paths, exchange: Exchange): string[] {
  const { template, status } = exchange;
  const [method = '', path = ''] = template.split(' ');
  const operation = paths[path]?.[method.toLowerCase()];
  if (!operation) return [`${template}: GitHub has no such operation`];
  if (status < 300 && !operation.responses[status]) return [`${template}: never answers ${status}`];
  return (['query', 'body', 'answer'] as const).flatMap((part) => {
    const key = `${template} ${status} ${part}`;
    const ajv = part === 'query' ? ajvs.query : ajvs.json;
    const validate = validators.get(key) ?? ajv.compile(schemasOf(operation, status)[part] ?? {});
    validators.set(key, validate);
    if (exchange[part] === undefined || validate(exchange[part])) return [];
    const errors = validate.errors?.map((e) => `${e.instancePath} ${JSON.stringify(e.params)}`);
    return [`${key}: ${errors?.join('; ')}`];
  });
}

const [trafficFile, descriptionFile] = process.argv.slice(2);
if (!trafficFile || !descriptionFile) throw new Error('Usage: check-traffic TRAFFIC DESCRIPTION');
const { paths }: { paths: Paths } = JSON.parse(readFileSync(descriptionFile, 'utf8'));
const lines = readFileSync(trafficFile, 'utf8').split('\n').filter(Boolean);
const isRest = ({ template }: { template: string }): boolean => template !== 'POST /graphql';
const exchanges = lines.map((line): Exchange => JSON.parse(line)).filter(isRest);
const problems = new Set(exchanges.flatMap((exchange) => problemsOf(paths, exchange)));
const answered = new Set(exchanges.filter(({ status }) => status < 300).map((e) => e.template));
const unseen = ROUTES.filter(isRest)
  .filter(({ template }) => !answered.has(template))
  .map(({ name }) => name);

for (const problem of problems) console.log(problem);
console.log(`${exchanges.length} exchanges on ${answered.size} routes, ${problems.size} problems.`);
if (unseen.length > 0) console.log(`No success seen for: ${unseen.join(', ')}`);
process.exitCode = problems.size > 0 || exchanges.length === 0 ? 1 : 0;
