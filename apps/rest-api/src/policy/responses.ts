import { ApiSchema, OmitType } from '@nestjs/swagger';
import { BREAK_CLASSES, type BreakClass } from '#libs/formats';
import { COMPATIBILITY_LEVELS, MODES, REVIEW_SETTINGS } from '#libs/registry';
import type { Compatibility, Mode, ReviewSetting } from '#libs/registry';
import { VersionKey } from '../contracts/responses.js';
import { FINDINGS, type Finding } from '../http/responses.js';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  Member,
  oneOf,
  OptionalMember,
  ref,
  STRING,
} from '../openapi/shapes.js';
import { PolicyDto, RulesDto } from './dtos.js';

const COMPATIBILITY = oneOf(COMPATIBILITY_LEVELS, 'Compatibility');

class Rules extends RulesDto {}

/** The members that have no value until one is set. They are read as they are written. */
class PolicyOptions extends OmitType(PolicyDto, [
  'compatibility',
  'enforce',
  'review',
  'reviewers',
  'rules',
  'mode',
  'own',
]) {}

class OwnPolicy extends OmitType(PolicyDto, ['rules', 'mode', 'own']) {
  @OptionalMember(ref(Rules)) rules?: Rules;
  @OptionalMember(oneOf(MODES)) mode?: Mode;
}

class PolicyValues extends PolicyOptions {
  @Member(COMPATIBILITY) compatibility!: Compatibility;
  @Member(listOf(oneOf(BREAK_CLASSES))) enforce!: BreakClass[];
  @Member(oneOf(REVIEW_SETTINGS)) review!: ReviewSetting;
  @Member(listOf(STRING)) reviewers!: string[];
  @Member(ref(Rules)) rules!: Rules;
  @Member(oneOf(MODES)) mode!: Mode;
}

@ApiSchema({ description: 'The values in force.' })
export class Policy extends PolicyValues {
  @Member(ref(OwnPolicy), 'Those that are set here, and not inherited.') own!: OwnPolicy;
}

class FaultedContract extends VersionKey {
  @Member(FINDINGS) findings!: Finding[];
}

export class PolicyCheck {
  @Member(BOOLEAN, 'False if a contract has an error.') ok!: boolean;
  @Member(INTEGER, 'How many subjects had their latest version checked.') checked!: number;
  @Member(listOf(ref(FaultedContract)), 'Only those with findings.') contracts!: FaultedContract[];
}
