import { BREAK_CLASSES, SCHEMA_TYPES } from '#libs/formats';
import type { BreakClass, ChangeKind, SchemaType } from '#libs/formats';
import { PROPOSAL_STATES, VERSION_STATES } from '#libs/registry';
import type { ProposalState, VersionState } from '#libs/registry';
import { FINDINGS, type Finding } from '../http/responses.js';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  Member,
  objectOf,
  oneOf,
  OptionalMember,
  orNull,
  ref,
  STRING,
  TIME,
} from '../openapi/shapes.js';
import { Metadata, RuleSet } from './annotations.js';

export const SCHEMA_TYPE = oneOf(SCHEMA_TYPES, 'SchemaType');
export const VERSION_STATE = oneOf(VERSION_STATES, 'VersionState');
export const PROPOSAL_STATE = oneOf(PROPOSAL_STATES, 'ProposalState');
export const CHANGE_KIND = oneOf(['model', 'revision', 'addition'], 'ChangeKind');

export class VersionKey {
  @Member(STRING) subject!: string;
  @Member(INTEGER) version!: number;
}

export function Follows(): PropertyDecorator {
  const description = 'Only of a version whose text is unchanged: the imports that moved on.';
  return OptionalMember(listOf(ref(VersionKey)), description);
}

export class Reference extends VersionKey {
  @Member(STRING, 'The import path, Avro full name or `$ref` value.') name!: string;
}

export class ProposalLink {
  @Member(INTEGER) id!: number;
  @Member(PROPOSAL_STATE) state!: ProposalState;
  @Member(orNull(STRING), 'Of its pull request.') url!: string | null;
  @Member(orNull(STRING)) branch!: string | null;
}

class Deprecation {
  @Member(STRING) reason!: string;
  @Member(orNull(STRING)) successor!: string | null;
  @Member(TIME) since!: string;
}

export class ContractSummary extends VersionKey {
  @Member(STRING) semver!: string;
  @Member(orNull(INTEGER), 'The schema id, given at publication.') id!: number | null;
  @Member(SCHEMA_TYPE) schemaType!: SchemaType;
  @Member(STRING, 'The name that others import it by.') path!: string;
  @Member(listOf(ref(Reference))) references!: Reference[];
  @Member(VERSION_STATE) state!: VersionState;
  @Member(FINDINGS) findings!: Finding[];
  @Member(orNull(ref(ProposalLink)), 'The one that added it.') proposal!: ProposalLink | null;
  @Member(orNull(ref(Deprecation))) deprecation!: Deprecation | null;
  @Member(BOOLEAN) disabled!: boolean;
  @Member(orNull(TIME), 'When its subject left the current tree.') retiredAt!: string | null;
  @Member(TIME) createdAt!: string;
  @Member(orNull(TIME)) publishedAt!: string | null;
}

export class Contract extends ContractSummary {
  @Member(STRING) schema!: string;
  @Member(orNull(ref(Metadata))) metadata!: Metadata | null;
  @Member(orNull(ref(RuleSet))) ruleSet!: RuleSet | null;
}

export class HistoryEntry extends ContractSummary {
  @Member(listOf(STRING)) approvers!: string[];
  @Member(orNull(ref(ProposalLink)), 'The open proposal that would delete it.')
  deletion!: ProposalLink | null;
}

export class CheckResult {
  @Member(STRING) subject!: string;
  @Member(BOOLEAN) ok!: boolean;
  @Member(FINDINGS) findings!: Finding[];
  @Member(orNull(INTEGER), 'What it would get, or has if unchanged. Null if it does not compile.')
  version!: number | null;
  @Member(orNull(STRING)) semver!: string | null;
  @Member(BOOLEAN) unchanged!: boolean;
  @Member(oneOf(['add', 'retire'])) action!: string;
  @Follows() follows?: VersionKey[];
}

export class Comparison {
  @Member(objectOf(BREAK_CLASSES, BOOLEAN)) breaks!: Record<BreakClass, boolean>;
  @Member(CHANGE_KIND) change!: ChangeKind;
  @Member(FINDINGS) findings!: Finding[];
  @Member(listOf(STRING)) additions!: string[];
}

export class Diff extends Comparison {
  @Member(STRING) subject!: string;
  @Member(orNull(INTEGER), 'Null where `to` is the first version.') from!: number | null;
  @Member(INTEGER) to!: number;
  @Member(STRING, 'In the unified format.') diff!: string;
}

export class Importer extends VersionKey {
  @Member(VERSION_STATE) state!: VersionState;
  @Member(BOOLEAN) direct!: boolean;
}

class LatestVersion {
  @Member(INTEGER) version!: number;
  @Member(STRING) semver!: string;
  @Member(INTEGER) id!: number;
  @Member(BOOLEAN) deprecated!: boolean;
}

export class CatalogueEntry {
  @Member(STRING) subject!: string;
  @Member(STRING) context!: string;
  @Member(SCHEMA_TYPE) schemaType!: SchemaType;
  @Member(STRING) path!: string;
  @Member(orNull(ref(LatestVersion)), 'Null while no version is published.')
  latest!: LatestVersion | null;
  @Member(BOOLEAN, 'Whether it has left the current tree.') retired!: boolean;
  @Member(listOf(INTEGER)) openProposals!: number[];
  @Member(listOf(STRING), 'Message and field names that matched the search.') matches!: string[];
}

class Documented {
  @Member(STRING) name!: string;
  @Member(orNull(STRING)) comment!: string | null;
  @Member(BOOLEAN) deprecated!: boolean;
  @Member(orNull(INTEGER)) line!: number | null;
}

class DefinitionMember extends Documented {
  @Member(orNull(INTEGER)) number!: number | null;
  @Member(orNull(STRING)) type!: string | null;
}

class Definition extends Documented {
  @Member(oneOf(['message', 'enum', 'service'])) kind!: string;
  @Member(listOf(ref(DefinitionMember))) members!: DefinitionMember[];
}

export class Outline {
  @Member(orNull(STRING)) namespace!: string | null;
  @Member(orNull(STRING)) comment!: string | null;
  @Member(listOf(ref(Definition))) definitions!: Definition[];
}
