import fs from 'node:fs';
import path from 'node:path';
import type { SchemaType } from '#libs/client';
import { decodeText, jsonSchemaTypeOf, typeByExtension } from '#libs/formats';
import { isSmallEnough, typeByContent } from './read-file.js';
import type { SavedFile, Source } from './source.js';
import { isYaml, yamlAsJson, yamlMembersOf } from './yaml.js';

const NAMED_AS_SCHEMA = /\.schema\.(json|ya?ml)$/i;

/** Sources of schemas that are not read, and how to get files that are. */
const CONVERSIONS: [name: RegExp, what: string, how: string][] = [
  [/\.avdl$/i, 'Avro IDL', 'Convert it to .avsc files with `avro-tools idl2schemata`'],
  [/\.avpr$/i, 'an Avro protocol', 'Convert it by saving each of its "types" as an .avsc file'],
  [/\.schema\.json[5c]$/i, 'not plain JSON', 'Convert it to a .json file with `npx json5`'],
];

/** Whether only its content can tell if it is a schema. Iglu's files have no extension. */
export function mayBeJsonSchema(file: string): boolean {
  return typeByExtension(file) === 'JSON' || isYaml(file) || path.extname(file) === '';
}

export function whyNotRead(file: string): string | undefined {
  const [, what, how] = CONVERSIONS.find(([name]) => name.test(file)) ?? [];
  return what && `is ${what}, and was not read. ${how}, or leave it out with --exclude.`;
}

/** The format of a file in a tree, or undefined if it is no schema. */
export function typeOfFile(file: string): SchemaType | undefined {
  if (!mayBeJsonSchema(file)) return typeByExtension(file);
  if (NAMED_AS_SCHEMA.test(file)) return 'JSON';
  if (!isSmallEnough(file)) return undefined;
  const bytes = fs.readFileSync(file);
  if (isYaml(file)) return typeOfYaml(bytes);
  const isObject = /^\W*\{/.test(bytes.toString('latin1', 0, 200));
  return isObject || typeByExtension(file) ? typeByContent(bytes) : undefined;
}

/** The format of a file that the user named, and so is a schema. */
export function typeOfNamedFile(file: string, bytes: Buffer): SchemaType {
  if (isYaml(file)) return typeOfYaml(bytes) ?? 'JSON';
  const named = typeByExtension(file);
  if (named === 'PROTOBUF' || named === 'AVRO') return named;
  return typeByContent(bytes) ?? named ?? 'PROTOBUF';
}

function typeOfYaml(bytes: Buffer): SchemaType | undefined {
  const decoded = decodeText(bytes, 'JSON');
  // Settings of other tools, such as Bitbucket's pipelines, have "definitions" too.
  const { definitions, ...top } = yamlMembersOf(
    decoded.ok ? decoded.text : bytes.toString('latin1'),
  );
  return jsonSchemaTypeOf(top);
}

/** A file with the text that is submitted for it. */
export function asSubmitted(saved: SavedFile): Pick<Source, 'saved' | 'text' | 'edits'> {
  return { saved, ...(isYaml(saved.file) ? yamlAsJson(saved) : { text: saved.text, edits: [] }) };
}
