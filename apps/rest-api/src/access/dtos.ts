import { isISO8601 } from 'class-validator';
import { Refusal, ROLES, type Role } from '#libs/registry';
import { AnyText, Choice, GitHubName, Line, NestedList, WholeNumber } from '../http/fields.js';
import { NumberPageQuery } from '../http/paging.js';

const MAX_GRACE_SECONDS = 30 * 24 * 60 * 60;
const EXAMPLE_TIME = '2030-01-31T12:00:00Z';

class ScopeDto {
  @Line(255, { description: 'Limits the role to a context.', example: '.payments' })
  context?: string;

  @Line(255, { description: 'Limits it to a pattern of subjects.', example: 'payments.*' })
  subjects?: string;
}

class GrantDto extends ScopeDto {
  @Choice(ROLES, { required: true })
  role!: Role;
}

export class KeyDto extends ScopeDto {
  @Line(100, { required: true, description: 'Shown on its proposals and in the audit trail.' })
  name!: string;

  @Choice(ROLES, { description: 'With `context` and `subjects`, the short form of one grant.' })
  role?: Role;

  @NestedList(GrantDto, {})
  grants?: GrantDto[];

  @GitHubName({ description: 'The GitHub user or `org/team` who proposes with it.' })
  owner?: string;

  @AnyText({ example: EXAMPLE_TIME })
  expiresAt?: string;
}

export class RotationDto {
  @WholeNumber({ description: 'How long the old secret works on.' }, 0, MAX_GRACE_SECONDS)
  graceSeconds?: number;
}

export class AuditFilter extends NumberPageQuery {
  @AnyText({ description: 'A subject, or `:.context:` for the policy of a context.' })
  subject?: string;

  @Line(1024, { description: "An actor's name or id." })
  actor?: string;

  @Line(100, { example: 'proposal.merge' })
  action?: string;

  @WholeNumber({ description: "A proposal's id." })
  proposal?: number;

  @AnyText({ description: 'From this time on.', example: EXAMPLE_TIME })
  since?: string;

  @AnyText({ description: 'Before this time.' })
  until?: string;

  @Choice(['asc', 'desc'], { description: 'By id; `asc` if left out.' })
  order?: 'asc' | 'desc';
}

/** A time needs its zone, which the server cannot know. A date alone begins at midnight UTC. */
export function parseTime(field: string, text: string | undefined): Date | undefined {
  if (text === undefined) return undefined;
  const time = new Date(text);
  const isWhole = /^[1-9]\d{3}-\d\d-\d\d(T[\d:.]+(Z|[+-]\d\d:\d\d))?$/.test(text);
  if (isWhole && isISO8601(text, { strict: true }) && !Number.isNaN(time.getTime())) return time;
  throw new Refusal('invalid-request', `${field} must be a time such as ${EXAMPLE_TIME}.`);
}
