import { ApiSchema } from '@nestjs/swagger';
import type { ChangeKind, SchemaType } from '#libs/formats';
import type { Action, VersionState } from '#libs/registry';
import {
  CHANGE_KIND,
  CheckResult,
  Follows,
  ProposalLink,
  SCHEMA_TYPE,
  VERSION_STATE,
  VersionKey,
} from '../contracts/responses.js';
import { FINDINGS, type Finding } from '../http/responses.js';
import {
  BOOLEAN,
  eitherOf,
  INTEGER,
  listOf,
  Member,
  oneOf,
  orNull,
  ref,
  STRING,
  TIME,
} from '../openapi/shapes.js';

export class Change extends VersionKey {
  @Member(oneOf(['add', 'delete', 'retire'])) action!: Action;
  @Follows() follows?: VersionKey[];
}

export class Proposal extends ProposalLink {
  @Member(STRING) title!: string;
  @Member(orNull(STRING)) description!: string | null;
  @Member(STRING) proposer!: string;
  @Member(orNull(STRING), "The proposer's GitHub user or `org/team`, where it is known.")
  proposerOwner!: string | null;
  @Member(listOf(ref(Change))) changes!: Change[];
  @Member(orNull(STRING), 'The reason for a deliberate break.') breakingReason!: string | null;
  @Member(FINDINGS, 'Those of all its changes and, once it has failed, why.') findings!: Finding[];
  @Member(listOf(STRING)) approvers!: string[];
  @Member(orNull(STRING)) decidedBy!: string | null;
  @Member(orNull(STRING)) mergedBy!: string | null;
  @Member(orNull(STRING)) commit!: string | null;
  @Member(orNull(STRING), 'Why the review host last refused it, until an attempt succeeds.')
  lastError!: string | null;
  @Member(TIME) createdAt!: string;
  @Member(orNull(TIME)) decidedAt!: string | null;
}

@ApiSchema({ description: 'No proposal was needed: nothing changed, or there is no review.' })
export class NoProposal {
  @Member(orNull({ type: 'integer', enum: [] })) id!: null;
  @Member(oneOf(['unchanged', 'applied'])) state!: 'unchanged' | 'applied';
  @Member(listOf(ref(Change))) changes!: Change[];
  @Member(FINDINGS) findings!: Finding[];
}

class UnchangedVersion extends VersionKey {
  @Member(VERSION_STATE) state!: VersionState;
  @Member(orNull(INTEGER)) proposalId!: number | null;
}

class BatchProposal extends Proposal {
  @Member(listOf(ref(UnchangedVersion))) unchanged!: UnchangedVersion[];
}

class BatchWithoutProposal extends NoProposal {
  @Member(listOf(ref(UnchangedVersion))) unchanged!: UnchangedVersion[];
}

export type BatchResult = BatchProposal | BatchWithoutProposal;
export const BATCH_RESULT = {
  title: 'BatchResult',
  ...eitherOf(ref(BatchProposal), ref(BatchWithoutProposal)),
};

export class BatchCheckResult {
  @Member(BOOLEAN) ok!: boolean;
  @Member(listOf(ref(CheckResult)), 'Imports first.') contracts!: CheckResult[];
  @Member(FINDINGS, 'About files that are no change, such as one that has gone.')
  findings!: Finding[];
}

class BaseVersion {
  @Member(INTEGER) version!: number;
  @Member(STRING) semver!: string;
  @Member(STRING) schema!: string;
}

class CarriedAdditions {
  @Member(INTEGER) version!: number;
  @Member(VERSION_STATE) state!: VersionState;
  @Member(orNull(INTEGER)) proposalId!: number | null;
  @Member(listOf(STRING)) additions!: string[];
}

class PathChange {
  @Member(orNull(STRING), 'Null for a first version.') from!: string | null;
  @Member(STRING) to!: string;
}

class ReferenceChange {
  @Member(STRING) name!: string;
  @Member(orNull(ref(VersionKey))) from!: VersionKey | null;
  @Member(orNull(ref(VersionKey))) to!: VersionKey | null;
  @Member(BOOLEAN, 'False for the import of an import.') direct!: boolean;
  @Member(orNull(oneOf(['reviewed', 'none', 'this-proposal'])), 'The review that `to` has had.')
  review!: string | null;
  @Member(STRING, 'From `from` to `to`, unless another review or change shows it.') diff!: string;
}

class ServedChanges {
  @Member(STRING, 'A unified diff, empty where nothing changes.') rules!: string;
  @Member(STRING, 'A unified diff, empty where nothing changes.') metadata!: string;
  @Member(orNull(ref(PathChange))) path!: PathChange | null;
  @Member(listOf(ref(ReferenceChange)), 'Those that change.') references!: ReferenceChange[];
}

export class ChangeDetails extends Change {
  @Member(SCHEMA_TYPE) schemaType!: SchemaType;
  @Member(STRING) path!: string;
  @Member(STRING) schema!: string;
  @Member(STRING) semver!: string;
  @Member(orNull(ref(BaseVersion)), 'The latest published version below an added one.')
  base!: BaseVersion | null;
  @Member(orNull(CHANGE_KIND)) change!: ChangeKind | null;
  @Member(FINDINGS) findings!: Finding[];
  @Member(orNull(STRING)) breakingReason!: string | null;
  @Member(listOf(STRING)) additions!: string[];
  @Member(STRING) diff!: string;
  @Member(ref(ServedChanges), 'What differs from `base` beside the text.') served!: ServedChanges;
  @Member(listOf(ref(CarriedAdditions)), 'What it adds that unpublished versions proposed first.')
  carried!: CarriedAdditions[];
  @Member(listOf(ref(VersionKey))) importers!: VersionKey[];
}

export class ProposalDetails extends Proposal {
  @Member(listOf(ref(ChangeDetails))) override changes: ChangeDetails[] = [];
  @Member(listOf(oneOf(['approve', 'reject', 'withdraw'])), 'What the caller may do with it now.')
  actions!: string[];
}
