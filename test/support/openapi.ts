import { Ajv, type ValidateFunction } from 'ajv';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import type { Answer, Http } from './http.js';

type Json = ReturnType<typeof JSON.parse>;

export interface Operation {
  method: string;
  /** Such as `/proposals/{id}`. */
  template: string;
  description: Json;
}

/** A server's own OpenAPI document, as a judge of its answers. */
export class OpenApi {
  readonly operations: Operation[];
  /** Those that have given a success. */
  readonly exercised = new Set<Operation>();
  private readonly ajv = new Ajv({ strict: false, formats: { ...fullFormats, binary: true } });
  private readonly validators = new Map<string, ValidateFunction>();

  static async of(server: Http): Promise<OpenApi> {
    return new OpenApi((await server.get('/openapi.json')).body);
  }

  constructor(readonly document: Json) {
    this.operations = Object.entries<Json>(document.paths).flatMap(([template, methods]) =>
      Object.entries(methods).map(([method, description]) => ({
        method: method.toUpperCase(),
        template,
        description,
      })),
    );
    this.ajv.addSchema({ components: closed(document.components) }, 'api');
  }

  /** Why an answer is not as documented; nothing if it is. */
  faultsOf(method: string, path: string, { status, headers, text, body }: Answer): string[] {
    const operation = this.find(method, path);
    if (operation === undefined) return [];
    const { responses } = operation.description;
    const documented = responses[status] ?? (status >= 400 ? responses.default : undefined);
    const type = headers.get('content-type')?.split(';')[0] ?? '';
    const schema = documented?.content?.[type]?.schema;
    const name = `${method} ${operation.template} ${status}`;
    if (status < 300) this.exercised.add(operation);
    if (documented && !documented.content && text === '') return [];
    if (schema === undefined) return [`${name} is not documented as ${type}`];
    if (body === undefined) return [];
    const validate = this.validatorOf(schema);
    return validate(body) ? [] : [`${name}: ${this.ajv.errorsText(validate.errors)}`];
  }

  /** Why the document rules out a request with this JSON body, or with none. */
  faultsOfRequest(method: string, path: string, body: unknown): string[] {
    const { requestBody, parameters = [] } = this.find(method, path)?.description ?? {};
    const unknownKeys = [...new URLSearchParams(path.split('?')[1]).keys()]
      .filter((key) => !parameters.some(({ name }: Json) => name === key))
      .map((key) => `${key} is not documented`);
    if (body === undefined) return requestBody?.required ? ['it needs a body'] : unknownKeys;
    const validate = this.validatorOf(requestBody.content['application/json'].schema);
    return validate(body) ? unknownKeys : [this.ajv.errorsText(validate.errors)];
  }

  private validatorOf(schema: Json): ValidateFunction {
    const linked = JSON.stringify(closed(schema)).replaceAll('"#/components', '"api#/components');
    const validate = this.validators.get(linked) ?? this.ajv.compile(JSON.parse(linked));
    this.validators.set(linked, validate);
    return validate;
  }

  private find(method: string, path: string): Operation | undefined {
    const parts = (path.replace(/\/?(\?.*)?$/s, '') || '/').split('/');
    const fitting = this.operations.filter((operation) => {
      const wanted = operation.template.split('/');
      const fits = (part: string, index: number) => part.startsWith('{') || part === parts[index];
      return operation.method === method && wanted.length === parts.length && wanted.every(fits);
    });
    return fitting.sort((a, b) => a.template.split('{').length - b.template.split('{').length)[0];
  }
}

/** Makes an undocumented member a fault. */
function closed(schema: Json): Json {
  return JSON.parse(JSON.stringify(schema), (_key, value) =>
    value?.type === 'object' && value.properties
      ? { additionalProperties: false, ...value }
      : value,
  );
}
