import { Allow } from 'class-validator';
import { BREAK_CLASSES, type BreakClass } from '#libs/formats';
import {
  COMPATIBILITY_LEVELS,
  LINT_LEVELS,
  REVIEW_SETTINGS,
  type Compatibility,
  type LintLevel,
  type Mode,
  type ReviewSetting,
} from '#libs/registry';
import { Choice, ChoiceByName, Choices, Line, Lines, Nested, WholeNumber } from '../http/fields.js';

// IMPORT has conditions, which PUT /mode checks.
const MODES: Mode[] = ['READWRITE', 'READONLY', 'READONLY_OVERRIDE'];

class RulesDto {
  @ChoiceByName(LINT_LEVELS, { description: 'By lint rule id. A rule that is not listed warns.' })
  lint?: Record<string, LintLevel>;

  @Line(1000, {
    description: 'An RE2 pattern that the whole name, without its context, must match.',
  })
  subjectPattern?: string;

  @WholeNumber({ description: 'The size limit of a file.' })
  maxBytes?: number;

  @Lines(/^[^\p{Cc}\p{Cs}]+$/u, 'a field name', {
    description: 'Fields that each top-level message must have.',
  })
  requiredFields?: string[];
}

/** A member that is left out stays as it is; null makes it inherited again. */
export class PolicyDto {
  @Choice(COMPATIBILITY_LEVELS, { nullable: true })
  compatibility?: Compatibility | null;

  @Choices(BREAK_CLASSES, { nullable: true, description: 'The classes that block. Others warn.' })
  enforce?: BreakClass[] | null;

  @Choice(REVIEW_SETTINGS, { nullable: true, description: '`none` publishes at once.' })
  review?: ReviewSetting | null;

  @Lines(/^\w[\w-]*(\/[\w.-]+)?$/, 'a GitHub user or org/team, without "@"', {
    nullable: true,
    description: 'Asked to review each pull request.',
  })
  reviewers?: string[] | null;

  @Nested(RulesDto, { nullable: true, description: 'Replaces the rules that are set here.' })
  rules?: RulesDto | null;

  @Choice(MODES, { nullable: true })
  mode?: Mode | null;

  /** Ignored, so that a policy that was read can be sent back. */
  @Allow()
  own?: unknown;
}
