import { BREAK_CLASSES, type BreakClass } from '#libs/formats';
import {
  LINT_LEVELS,
  REVIEW_SETTINGS,
  type LintLevel,
  type Mode,
  type ReviewSetting,
} from '#libs/registry';
import { ConfigDto } from '../confluent/config.dto.js';
import {
  Choice,
  ChoiceByName,
  Choices,
  Flag,
  GitHubNames,
  Line,
  Lines,
  Nested,
  Parsed,
  WholeNumber,
} from '../http/fields.js';
import { ANY_VALUE } from '../openapi/shapes.js';

// IMPORT has conditions, which PUT /mode checks.
const MODES: Mode[] = ['READWRITE', 'READONLY', 'READONLY_OVERRIDE'];

export class RulesDto {
  @ChoiceByName(LINT_LEVELS, {
    nullable: true,
    description: 'By lint rule id. A rule that is not listed warns.',
  })
  lint?: Record<string, LintLevel> | null;

  @Line(1000, {
    nullable: true,
    description: 'An RE2 pattern that the whole name, without its context, must match.',
  })
  subjectPattern?: string | null;

  @WholeNumber({ nullable: true, description: 'The size limit of a file.' })
  maxBytes?: number | null;

  @Lines(/^[^\p{Cc}\p{Cs}]+$/u, 'a field name', {
    nullable: true,
    description: 'Fields that each top-level message must have.',
  })
  requiredFields?: string[] | null;
}

/** A member that is left out stays as it is; null makes it inherited again. So within `rules`. */
export class PolicyDto extends ConfigDto {
  @Choices(BREAK_CLASSES, { nullable: true, description: 'The classes that block. Others warn.' })
  enforce?: BreakClass[] | null;

  @Choice(REVIEW_SETTINGS, { nullable: true, description: '`none` publishes at once.' })
  review?: ReviewSetting | null;

  @GitHubNames({
    nullable: true,
    description: 'Asked to review each pull request.',
  })
  reviewers?: string[] | null;

  @Flag({
    nullable: true,
    description: 'Holds `contracts/check` until someone other than the proposer approves.',
  })
  independentApproval?: boolean | null;

  @Nested(RulesDto, { nullable: true, description: "The team's own rules." })
  rules?: RulesDto | null;

  @Choice(MODES, { nullable: true })
  mode?: Mode | null;

  @Parsed(
    ANY_VALUE,
    { description: 'Ignored, so that what was read can be sent back.' },
    () => null,
  )
  own?: unknown;
}
