// The bodies of Confluent's API, for the OpenAPI document. requests.ts reads the requests.
import { OmitType, PartialType } from '@nestjs/swagger';
import { ENTITY_TYPES, SCHEMA_TYPES } from '#libs/formats';
import { COMPATIBILITY_LEVELS, MODES } from '#libs/registry';
import { Metadata, RuleSet } from '../contracts/annotations.js';
import { Reference } from '../contracts/responses.js';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  mapOf,
  Member,
  oneOf,
  OptionalMember,
  ref,
  STRING,
} from '../openapi/shapes.js';
import { ConfigDto } from './config.dto.js';

class ConfluentSchemaEntity {
  @Member(STRING) entityPath!: string;
  @Member(oneOf(ENTITY_TYPES)) entityType!: string;
}

class ConfluentSchemaTags {
  @Member(ref(ConfluentSchemaEntity)) schemaEntity!: ConfluentSchemaEntity;
  @OptionalMember(listOf(STRING)) tags?: string[];
}

const TAGS = listOf(ref(ConfluentSchemaTags));

class ConfluentAnnotations {
  @OptionalMember(ref(Metadata)) metadata?: Metadata | null;
  @OptionalMember(ref(RuleSet)) ruleSet?: RuleSet | null;
}

export class ConfluentSchemaRequest extends ConfluentAnnotations {
  @OptionalMember(STRING, 'The text, or a base64 descriptor. If left out: the latest version.')
  schema?: string;
  @OptionalMember(oneOf(SCHEMA_TYPES), '`AVRO` if left out.') schemaType?: string;
  @OptionalMember(listOf(ref(Reference))) references?: Reference[];
  @OptionalMember(INTEGER, 'In `IMPORT` mode, the id to give it.') id?: number;
  @OptionalMember(INTEGER, 'The number that it must get.') version?: number;
  @OptionalMember(TAGS) schemaTagsToAdd?: ConfluentSchemaTags[];
  @OptionalMember(TAGS) schemaTagsToRemove?: ConfluentSchemaTags[];
  @OptionalMember(BOOLEAN, "Keeps the previous version's inline tags.")
  propagateSchemaTags?: boolean;
}

export class ConfluentTagRequest extends ConfluentAnnotations {
  @OptionalMember(INTEGER) newVersion?: number;
  @OptionalMember(TAGS) tagsToAdd?: ConfluentSchemaTags[];
  @OptionalMember(TAGS) tagsToRemove?: ConfluentSchemaTags[];
  @OptionalMember(ref(RuleSet)) rulesToMerge?: RuleSet;
  @OptionalMember(listOf(STRING)) rulesToRemove?: string[];
}

export class ConfluentSchema extends ConfluentAnnotations {
  @OptionalMember(STRING, 'Left out by a registration, and by a read by guid.') subject?: string;
  @OptionalMember(INTEGER, 'Left out by a read by guid.') version?: number;
  @OptionalMember(INTEGER, 'Left out by a read by id or guid.') id?: number;
  @Member(STRING) guid!: string;
  @Member(oneOf(SCHEMA_TYPES)) schemaType!: string;
  @OptionalMember(listOf(ref(Reference))) references?: Reference[];
  @Member(STRING) schema!: string;
  @Member(INTEGER, 'When it was published, in milliseconds since 1970.') ts!: number;
  @Member(BOOLEAN) deleted!: boolean;
  @OptionalMember(listOf(STRING), 'With `aliases=true`.') aliases?: string[];
  @OptionalMember(INTEGER, 'With `fetchMaxId=true`.') maxId?: number;
  @OptionalMember(TAGS, 'With `findTags`.') schemaTags?: ConfluentSchemaTags[];
}

export class ConfluentContextId {
  @Member(STRING) context!: string;
  @Member(INTEGER) id!: number;
}

export class ConfluentCompatibility {
  @Member(BOOLEAN) is_compatible!: boolean;
  @OptionalMember(listOf(STRING), 'With `verbose=true`.') messages?: string[];
}

export class ConfluentConfig extends OmitType(ConfigDto, ['compatibility']) {
  @Member(oneOf(COMPATIBILITY_LEVELS)) compatibilityLevel!: string;
}

export class ConfluentConfigRequest extends ConfigDto {}

export class ConfluentStoredConfig extends ConfigDto {}

export class ConfluentMode {
  @Member(oneOf(MODES)) mode!: string;
}

/** Null clears the mode, and the answer then has none. */
export class ConfluentModeRequest extends PartialType(ConfluentMode) {}

class ConfluentClusterScope {
  @Member(listOf(STRING)) path!: string[];
  @Member(mapOf(STRING)) clusters!: Record<string, string>;
}

export class ConfluentClusterId {
  @Member(ref(ConfluentClusterScope)) scope!: ConfluentClusterScope;
}

export class ConfluentServerVersion {
  @Member(STRING, "The release of Confluent's registry whose API this is.") version!: string;
  @Member(STRING) commitId!: string;
}

export class ConfluentError {
  @Member(INTEGER, 'Its first three digits are the HTTP status.') error_code!: number;
  @Member(STRING) message!: string;
}
