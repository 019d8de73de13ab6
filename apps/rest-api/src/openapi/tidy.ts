// Corrects what Nest derives from decorators, where that is not what the server does.
import type { OpenAPIObject } from '@nestjs/swagger';
import { STRING, type Shape } from './shapes.js';

type Schemas = Record<string, Shape>;
type Operation = NonNullable<OpenAPIObject['paths'][string]['get']>;
type Parameter = Exclude<NonNullable<Operation['parameters']>[number], { $ref: string }>;
type RequestBody = Exclude<Operation['requestBody'], { $ref: string }>;

/** The names of request bodies end so. Only a `Dto` refuses unknown members. */
const REQUEST_NAME = /(Dto|Request)$/;

export function tidyDocument(document: OpenAPIObject): OpenAPIObject {
  const derived = mapValues(document.components?.schemas ?? {}, (schema, name) =>
    REQUEST_NAME.test(name) ? asRequest(schema, name) : schema,
  );
  const schemas = mapValues(derived, (schema) => tidySchema(schema, derived));
  for (const [template, operations] of Object.entries(document.paths)) {
    for (const operation of Object.values(operations) as Operation[]) {
      // Nest numbers a handler's paths in brackets, which no language takes in a method's name.
      operation.operationId = operation.operationId?.replace(/\[(\d+)\]$/, '_$1');
      operation.parameters = parametersOf(template, (operation.parameters ?? []) as Parameter[]);
      markOptionalBody(operation.requestBody as RequestBody, schemas);
    }
  }
  return { ...document, components: { ...document.components, schemas } };
}

/** Every optional member of a request may be null. */
function asRequest(schema: Shape, name: string): Shape {
  const properties = mapValues(schema.properties ?? {}, (member, key) =>
    schema.required?.includes(key) ? member : { ...member, nullable: true },
  );
  return { ...schema, properties, ...(name.endsWith('Dto') && { additionalProperties: false }) };
}

function tidySchema(wrapped: Shape, schemas: Schemas): Shape {
  const { allOf, ...outer } = wrapped;
  const { $ref, ...schema }: Shape = { ...allOf?.[0], ...outer };
  if ($ref !== undefined) {
    // OpenAPI 3.0 ignores what stands beside a reference, and cannot make one nullable.
    const title = nameIn($ref);
    if (schema.nullable) return tidySchema({ ...schemas[title], ...schema, title }, schemas);
    return schema.description ? { description: schema.description, allOf: [{ $ref }] } : { $ref };
  }
  if (schema.nullable && schema.enum) schema.enum = [...(schema.enum as unknown[]), null];
  if (!schema.type) delete schema.nullable;
  schema.properties &&= mapValues(schema.properties, (member) => tidySchema(member, schemas));
  return schema;
}

/** A handler with several paths declares the parameters of all, and one that reads by hand none. */
function parametersOf(template: string, declared: Parameter[]): Parameter[] {
  const inPath = [...template.matchAll(/{(\w+)}/g)].map(([, name = '']): Parameter => ({
    schema: STRING,
    ...declared.find((parameter) => parameter.in === 'path' && parameter.name === name),
    name,
    in: 'path',
    required: true,
  }));
  return [...inPath, ...declared.filter((parameter) => parameter.in !== 'path')];
}

/** The native API takes an absent body for an empty object. */
function markOptionalBody(body: RequestBody, schemas: Schemas): void {
  const [only, ...others] = Object.values(body?.content ?? {});
  const schema: Shape | undefined = only?.schema;
  const $ref = schema?.$ref;
  if (body === undefined || $ref === undefined || others.length > 0) return;
  body.required = schemas[nameIn($ref)]?.required !== undefined;
}

function nameIn($ref: string): string {
  return $ref.slice($ref.lastIndexOf('/') + 1);
}

function mapValues(shapes: Schemas, change: (shape: Shape, name: string) => Shape): Schemas {
  return Object.fromEntries(
    Object.entries(shapes).map(([name, shape]) => [name, change(shape, name)]),
  );
}
