import { Ajv } from 'ajv';
import { sha256 } from '#libs/formats';
import { Refusal } from '#libs/registry';
import type { ArchiveFile } from './records.js';
import type { Shape } from './shapes.js';

type Document = Record<string, unknown>;

const ajv = new Ajv();

export function damaged(cause: string): Refusal {
  return new Refusal('archive-damaged', `The archive is damaged: ${cause}. Use another copy.`);
}

/** The members that `shape` names, in its order, and last a checksum of them. */
export function seal(shape: Shape, values: object): string {
  const isSet = (name: string): boolean => (values as Document)[name] !== null;
  const names = Object.keys(shape.properties ?? {}).filter(
    (name) => shape.required?.includes(name) || isSet(name),
  );
  return sealed(Object.fromEntries(names.map((name) => [name, (values as Document)[name]])));
}

export function parse({ path, text }: ArchiveFile): Document {
  try {
    return Object(JSON.parse(text)) as Document;
  } catch {
    throw damaged(`${path} is not JSON`);
  }
}

/** Gives the members of a file in which no byte has changed since it was sealed. */
export function unseal(file: ArchiveFile): Document {
  const { checksum, ...document } = parse(file);
  if (sealed(document) === file.text) return document;
  throw damaged(`${file.path} does not match its checksum`);
}

export function shaped<Value>(shape: Shape, path: string, document: Document): Value {
  if (ajv.validate<Value>(shape, document)) return document;
  throw damaged(ajv.errorsText(ajv.errors, { dataVar: `${path}#` }));
}

function sealed(document: Document): string {
  const checksum = sha256(JSON.stringify(document));
  return `${JSON.stringify({ ...document, checksum }, null, 2)}\n`;
}
