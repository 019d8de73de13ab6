// Writes the client's types from the built server's OpenAPI document. With --print, prints them.
import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { openApiDocument } from '../dist/apps/rest-api/src/openapi/offline.js';
import { ROOT } from './files.js';

const OUTPUT = path.join(ROOT, 'libs/client/src/generated-types.ts');
const HEADER = `// Generated from /openapi.json: run \`npm run build\`, then \`node scripts/write-client-types.js\`.`;

/** The request bodies that the client exports, and their names there. */
const REQUESTS = {
  BatchContractDto: 'BatchContract',
  ReferenceDto: 'SubmittedReference',
};
const SCALARS = { string: 'string', integer: 'number', boolean: 'boolean' };

const { schemas } = (await openApiDocument()).components;
const exported = Object.entries(schemas).filter(
  ([name]) => name in REQUESTS || !/^Confluent|(Dto|Request)$/.test(name),
);

/** The enums that have a title, by their union type. */
const enumNames = new Map();
JSON.stringify(exported, (_key, value) => {
  if (value?.enum && value.title) enumNames.set(unionOf(value), value.title);
  return value;
});

function unionOf(schema) {
  const values = schema.enum.filter((value) => value !== null);
  return values.map((value) => JSON.stringify(value)).join(' | ');
}

function typeOf(schema) {
  return [nonNullTypeOf(schema), schema.nullable && 'null'].filter(Boolean).join(' | ');
}

function nonNullTypeOf(schema) {
  const { $ref, allOf, title, type, items, properties, additionalProperties } = schema;
  const name = $ref?.split('/').at(-1) ?? title;
  if (name) return REQUESTS[name] ?? name;
  if (allOf) return typeOf(allOf[0]);
  if (schema.anyOf) return schema.anyOf.map(typeOf).join(' | ');
  if (schema.enum) return enumNames.get(unionOf(schema)) ?? unionOf(schema);
  if (items) return `(${typeOf(items)})[]`;
  if (properties) return membersOf(schema);
  if (additionalProperties) return `Record<string, ${typeOf(additionalProperties)}>`;
  return type === 'object' ? 'Record<string, unknown>' : (SCALARS[type] ?? 'unknown');
}

/** A request may say null for a member that it leaves out. The client needs only one way. */
function membersOf({ properties, required = [] }) {
  const members = Object.entries(properties).map(([name, schema]) => {
    const member = required.includes(name)
      ? `${name}: ${typeOf(schema)}`
      : `${name}?: ${schema.type === 'object' ? typeOf(schema) : nonNullTypeOf(schema)}`;
    return `${commentOn(schema)}${member};`;
  });
  return `{\n${members.join('\n')}\n}`;
}

function commentOn({ description }) {
  return description ? `/** ${description} */\n` : '';
}

const byName = ([a], [b]) => (a < b ? -1 : 1);
const enums = [...enumNames].map(([union, name]) => `export type ${name} = ${union};`).sort();
const interfaces = exported
  .sort(byName)
  .map(
    ([name, schema]) =>
      `${commentOn(schema)}export interface ${REQUESTS[name] ?? name} ${membersOf(schema)}`,
  );
const source = await format([HEADER, enums.join('\n'), ...interfaces].join('\n\n'), {
  ...(await resolveConfig(OUTPUT)),
  filepath: OUTPUT,
});
if (process.argv.includes('--print')) process.stdout.write(source);
else fs.writeFileSync(OUTPUT, source);
