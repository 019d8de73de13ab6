import { ROLES, type Role } from '#libs/registry';
import {
  ANY_VALUE,
  BOOLEAN,
  INTEGER,
  listOf,
  Member,
  oneOf,
  OptionalMember,
  orNull,
  ref,
  STRING,
  TIME,
} from '../openapi/shapes.js';

class Grant {
  @Member(oneOf(ROLES)) role!: Role;
  @OptionalMember(STRING) context?: string;
  @OptionalMember(STRING, 'A pattern.') subjects?: string;
}

export class Session {
  @Member(STRING) name!: string;
  @Member(BOOLEAN, 'Whether the server asks for credentials at all.') authentication!: boolean;
  @Member(BOOLEAN) signedIn!: boolean;
  @Member(listOf(ref(Grant))) grants!: Grant[];
  @Member(oneOf(['local', 'github'])) review!: 'local' | 'github';
}

export class ApiKey {
  @Member(STRING) id!: string;
  @Member(STRING) name!: string;
  @Member(listOf(ref(Grant))) grants!: Grant[];
  @Member(orNull(STRING), 'The GitHub user or `org/team` behind it.') owner!: string | null;
  @Member(STRING) createdBy!: string;
  @Member(TIME) createdAt!: string;
  @Member(orNull(TIME)) expiresAt!: string | null;
  @Member(orNull(TIME)) revokedAt!: string | null;
}

export class NewApiKey extends ApiKey {
  @Member(STRING, 'The secret, which is shown once.') key!: string;
}

export class AuditEntry {
  @Member(INTEGER) id!: number;
  @Member(TIME) at!: Date;
  @Member(STRING) actor!: string;
  @Member(orNull(STRING), 'Tells actors of one name apart. Null where nobody signed in.')
  actorId!: string | null;
  @Member(STRING) action!: string;
  @Member(orNull(STRING)) subject!: string | null;
  @Member(orNull(INTEGER)) proposalId!: number | null;
  @Member(ANY_VALUE) before!: unknown;
  @Member(ANY_VALUE) after!: unknown;
}
