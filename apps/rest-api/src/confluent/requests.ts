import { ENTITY_TYPES, SCHEMA_TYPES, type SchemaTags } from '#libs/formats';
import {
  COMPATIBILITY_LEVELS,
  ConfluentRefusal,
  ErrorCode,
  invalidSchema,
  LIMITS,
  MODES,
  tidyMetadata,
  type ConfigPatch,
  type Metadata,
  type Mode,
  type Reference,
  type SchemaRequest,
  type TagRequest,
} from '#libs/registry';
import type { LenientJsonReader, MemberReader } from './lenient-json-reader.js';
import { readRuleSet } from './rule-sets.js';

export const COMPATIBILITY_POLICIES = ['STRICT', 'LENIENT'];

const readFlag: MemberReader = (body, name) => body.boolean(name);
const readName: MemberReader = (body, name) => body.text(name) || null;

export const CONFIG_READERS: Record<keyof ConfigPatch, MemberReader> = {
  alias: readName,
  normalize: readFlag,
  validateFields: readFlag,
  validateNewSchemas: readFlag,
  validateRules: readFlag,
  compatibility: (body, name) =>
    oneOf(COMPATIBILITY_LEVELS, body.text(name), 'compatibility level'),
  compatibilityPolicy: (body, name) =>
    oneOf(COMPATIBILITY_POLICIES, body.text(name), 'compatibility policy'),
  compatibilityGroup: readName,
  defaultMetadata: readMetadata,
  overrideMetadata: readMetadata,
  defaultRuleSet: readRuleSet,
  overrideRuleSet: readRuleSet,
};

export function readSchemaRequest(body: LenientJsonReader, normalize = false): SchemaRequest {
  const type = body.text('schemaType') || 'AVRO';
  const schemaType = SCHEMA_TYPES.find((known) => known === type);
  if (schemaType === undefined) {
    throw invalidSchema(
      `Invalid schema type ${type.slice(0, 40)}. Use ${SCHEMA_TYPES.join(', ')}.`,
    );
  }
  const references = body.objects('references');
  if (references.length > LIMITS.references) {
    throw invalidSchema(`A schema may have at most ${LIMITS.references} references.`);
  }
  const id = body.integer('id') ?? -1;
  const add = body.objects('schemaTagsToAdd').map(readTags);
  const remove = body.objects('schemaTagsToRemove').map(readTags);
  const propagate = body.boolean('propagateSchemaTags') ?? false;
  const editsTags = add.length + remove.length > 0;
  return {
    schemaType,
    schema: body.text('schema') ?? '',
    references: references.map(readReference),
    metadata: readMetadata(body, 'metadata'),
    ruleSet: readRuleSet(body, 'ruleSet'),
    id: id < 0 ? undefined : id,
    // Confluent takes 0 for no version, and numbers the metadata of a schema whose tags it edits.
    version: (body.integer('version') ?? (editsTags ? -1 : 0)) || undefined,
    normalize,
    retagging: editsTags || propagate ? { add, remove, propagate } : undefined,
  };
}

export function readTagRequest(body: LenientJsonReader): TagRequest {
  return {
    newVersion: body.integer('newVersion') || undefined,
    retagging: {
      add: body.objects('tagsToAdd').map(readTags),
      remove: body.objects('tagsToRemove').map(readTags),
      propagate: false,
    },
    metadata: readMetadata(body, 'metadata'),
    ruleSet: readRuleSet(body, 'ruleSet'),
    rulesToMerge: readRuleSet(body, 'rulesToMerge'),
    rulesToRemove: body.texts('rulesToRemove'),
  };
}

export function readConfigPatch(body: LenientJsonReader): ConfigPatch {
  const given = body.names();
  return Object.fromEntries(
    Object.entries(CONFIG_READERS).flatMap(([name, read]) => {
      if (body.isNull(name)) return [[name, null]];
      return given.includes(name) ? [[name, read(body, name)]] : [];
    }),
  );
}

export function readMode(body: LenientJsonReader): Mode | null {
  if (body.isNull('mode')) return null;
  return oneOf(MODES, body.text('mode'), 'mode', ErrorCode.invalidMode);
}

function oneOf<Value extends string>(
  values: readonly Value[],
  text: string | undefined,
  what: string,
  errorCode: number = ErrorCode.invalidCompatibility,
): Value {
  const value = values.find((candidate) => candidate === text?.toUpperCase());
  if (value !== undefined) return value;
  throw new ConfluentRefusal(errorCode, `Invalid ${what}. Use one of ${values.join(', ')}.`);
}

function readReference(reference: LenientJsonReader): Reference {
  const [name, subject] = [reference.text('name'), reference.text('subject')];
  const version = reference.integer('version');
  if (name === undefined || subject === undefined || version === undefined) {
    throw invalidSchema('Invalid schema reference. Give each a name, a subject and a version.');
  }
  if (/[\p{Cc}\p{Cs}]/u.test(name)) throw invalidSchema("A reference's name must be printable.");
  return { name, subject, version };
}

export function readMetadata(body: LenientJsonReader, name: string): Metadata | null {
  const metadata = body.object(name);
  if (metadata === undefined) return null;
  const [tags, properties] = [metadata.object('tags'), metadata.object('properties')];
  return tidyMetadata({
    tags: tags?.map((path) => tags.texts(path)),
    properties: properties?.map((key) => properties.text(key) ?? ''),
    sensitive: metadata.texts('sensitive'),
  });
}

function readTags(members: LenientJsonReader): SchemaTags {
  const entity = members.object('schemaEntity');
  const entityPath = entity?.text('entityPath');
  const type = entity?.text('entityType')?.toLowerCase();
  const entityType = ENTITY_TYPES.find((known) => known === type);
  if (entityPath === undefined || entityType === undefined) {
    const types = ENTITY_TYPES.join(' or ');
    throw invalidSchema(`Tags need a schemaEntity with an entityPath and an entityType: ${types}.`);
  }
  return { schemaEntity: { entityPath, entityType }, tags: members.texts('tags') };
}
