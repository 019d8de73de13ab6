import { BREAK_CLASSES, SCHEMA_TYPES, type BreakClass, type SchemaType } from '#libs/formats';
import {
  LINT_LEVELS,
  REVIEW_SETTINGS,
  type LintLevel,
  type Mode,
  type Rules,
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
  Prose,
  WholeNumber,
} from '../http/fields.js';
import {
  ANY_VALUE,
  eitherOf,
  listOf,
  mapOf,
  Member,
  OptionalMember,
  ref,
  STRING,
  type Shape,
} from '../openapi/shapes.js';

// IMPORT has conditions, which PUT /mode checks.
const MODES: Mode[] = ['READWRITE', 'READONLY', 'READONLY_OVERRIDE'];

const OWN_WORDS = "The team's own words, which the finding ends with.";

class ForbiddenType {
  @Member(STRING) type!: string;
  @OptionalMember(STRING, OWN_WORDS) message?: string;
}

class TextPattern {
  @Member(STRING, 'In RE2 syntax.') pattern!: string;
  @OptionalMember(STRING, OWN_WORDS) message?: string;
}

const PATTERNS = listOf(eitherOf(STRING, ref(TextPattern)));

/** Passed on as it was sent, since the core validates it. */
function ContentRule(shape: Shape, description: string): PropertyDecorator {
  return Parsed(shape, { nullable: true, description }, (sent) => sent);
}

export class RulesDto {
  @ChoiceByName(LINT_LEVELS, {
    nullable: true,
    description: 'By rule id. A content rule that is not listed blocks, and any other warns.',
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

  @ContentRule(listOf(eitherOf(STRING, ref(ForbiddenType))), 'Types that no field may have.')
  forbiddenTypes?: Rules['forbiddenTypes'] | null;

  @ContentRule(PATTERNS, 'RE2 patterns that the text must not match.')
  forbiddenText?: Rules['forbiddenText'] | null;

  @ContentRule(PATTERNS, 'RE2 patterns that the text must match.')
  requiredText?: Rules['requiredText'] | null;

  @ContentRule({ type: 'object' }, "A JSON Schema that the contract's outline must satisfy.")
  outlineSchema?: Rules['outlineSchema'] | null;

  @Choices(SCHEMA_TYPES, { nullable: true, description: 'The formats that are taken.' })
  schemaTypes?: SchemaType[] | null;

  @ContentRule(mapOf(STRING), `By the id of a content rule. ${OWN_WORDS}`)
  messages?: Rules['messages'] | null;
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

  @Flag({
    nullable: true,
    description: 'Also asks the owners of the clients that a change would reach to review it.',
  })
  reviewByClientOwners?: boolean | null;

  @Nested(RulesDto, { nullable: true, description: "The team's own rules." })
  rules?: RulesDto | null;

  @Prose(1000, { nullable: true, description: 'What a context is for. It is not inherited.' })
  description?: string | null;

  @Choice(MODES, { nullable: true })
  mode?: Mode | null;

  @Parsed(
    ANY_VALUE,
    { description: 'Ignored, so that what was read can be sent back.' },
    () => null,
  )
  own?: unknown;
}
