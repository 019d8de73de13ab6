import { OmitType } from '@nestjs/swagger';
import { SCHEMA_TYPES, type SchemaType } from '#libs/formats';
import type { SubmissionInput } from '#libs/registry';
import { ConfluentField } from '../confluent/confluent-field.js';
import { readMetadata } from '../confluent/requests.js';
import { readRuleSet } from '../confluent/rule-sets.js';
import { AnyText, Choice, Line, NestedList, Prose, WholeNumber } from '../http/fields.js';
import { NamePageQuery } from '../http/paging.js';
import { ref } from '../openapi/shapes.js';
import { Metadata, RuleSet } from './annotations.js';

const EXAMPLE = 'syntax = "proto3";\npackage users;\n\nmessage GetUser {\n  string id = 1;\n}\n';
const SCHEMA_TYPE = { description: 'In any letter case. `PROTOBUF` if left out.' };
const INHERITED = "If left out: the previous version's. `{}` drops that.";

class ReferenceDto {
  @Line(1024, { required: true, description: 'The import path, Avro full name or `$ref` value.' })
  name!: string;

  @AnyText({ required: true })
  subject!: string;

  @WholeNumber({ description: "If left out: the subject's file in this proposal, or its latest." })
  version?: number;
}

export class DescriptionDto {
  @Prose(10_000, { description: 'Why, for the reviewer.' })
  description?: string;
}

export class UndeleteDto extends DescriptionDto {
  @Prose(2000, { description: 'Lets a deliberate break go to review, marked as such.' })
  breakingReason?: string;
}

export class UploadQuery extends UndeleteDto {
  @Choice(SCHEMA_TYPES, SCHEMA_TYPE)
  schemaType?: SchemaType;

  @Line(255, {
    description:
      "The name that others import it by. If left out: the previous version's, or the subject.",
  })
  path?: string;

  @WholeNumber({ description: 'A pending version to withdraw in the same transaction.' })
  supersedes?: number;
}

export class SubmissionDto extends UploadQuery {
  @AnyText({ required: true, example: 'getUser' })
  subject!: string;

  @AnyText({ required: true, example: EXAMPLE })
  schema!: string;

  @NestedList(ReferenceDto, { description: 'An import without one is found by its path.' })
  references?: ReferenceDto[];

  @ConfluentField(ref(Metadata), readMetadata, { description: INHERITED })
  metadata?: SubmissionInput['metadata'];

  @ConfluentField(ref(RuleSet), readRuleSet, { description: INHERITED })
  ruleSet?: SubmissionInput['ruleSet'];
}

export class VersionSubmissionDto extends OmitType(SubmissionDto, ['subject']) {}

class WantedDto {
  @AnyText({ required: true })
  subject!: string;

  @WholeNumber({ description: 'If left out: the latest.' })
  version?: number;
}

export class FetchDto {
  @NestedList(WantedDto, { required: true, description: 'At most 1,000.' })
  contracts!: WantedDto[];
}

export class CompareDto {
  @Choice(SCHEMA_TYPES, SCHEMA_TYPE)
  schemaType?: SchemaType;

  @AnyText({ required: true, example: EXAMPLE })
  before!: string;

  @AnyText({ required: true, example: EXAMPLE.replace('string', 'int64') })
  after!: string;
}

export class DiffQuery {
  @Line(40, { description: 'The published version below `to` if left out.' })
  from?: string;

  @Line(40, { description: 'The latest version if left out.' })
  to?: string;
}

export class DeprecationDto {
  @Prose(2000, { required: true })
  reason!: string;

  @Line(255, { description: 'The subject to use instead.' })
  successor?: string;
}

class ContextQuery extends NamePageQuery {
  @Line(255, { description: 'Only this context, such as `.payments`; `.` is the default one.' })
  context?: string;
}

export class SubjectsQuery extends ContextQuery {
  @Prose(255, { description: 'Only subjects that start with this.' })
  prefix?: string;
}

export class SearchQuery extends ContextQuery {
  @Prose(255, { description: 'Part of a subject, message or field name, in any letter case.' })
  q?: string;
}
