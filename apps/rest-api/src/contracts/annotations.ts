// Confluent's metadata and rule sets, which both APIs take and give in these shapes.
import { ApiSchema } from '@nestjs/swagger';
import {
  BOOLEAN,
  listOf,
  mapOf,
  Member,
  oneOf,
  OptionalMember,
  ref,
  STRING,
} from '../openapi/shapes.js';

export const RULE_KINDS = ['TRANSFORM', 'CONDITION'];
export const MIGRATION_MODES = ['UPGRADE', 'DOWNGRADE', 'UPDOWN'];
export const RECORD_MODES = ['WRITE', 'READ', 'WRITEREAD'];

@ApiSchema({ description: "Confluent's metadata. It is part of a schema's identity." })
export class Metadata {
  @OptionalMember(mapOf(listOf(STRING)), 'By the path of a field.') tags?: Record<string, string[]>;
  @OptionalMember(mapOf(STRING)) properties?: Record<string, string>;
  @OptionalMember(listOf(STRING), 'Names of properties.') sensitive?: string[];
}

class Rule {
  @Member(STRING) name!: string;
  @OptionalMember(STRING) doc?: string;
  @OptionalMember(oneOf(RULE_KINDS)) kind?: string;
  @OptionalMember(oneOf([...RECORD_MODES, ...MIGRATION_MODES])) mode?: string;
  @OptionalMember(STRING, 'Such as `ENCRYPT`, `CEL` or `JSONATA`.') type?: string;
  @OptionalMember(listOf(STRING), 'It applies to fields with these tags.') tags?: string[];
  @OptionalMember(mapOf(STRING)) params?: Record<string, string>;
  @OptionalMember(STRING) expr?: string;
  @OptionalMember(STRING) onSuccess?: string;
  @OptionalMember(STRING) onFailure?: string;
  @OptionalMember(BOOLEAN) disabled?: boolean;
}

@ApiSchema({ description: "Confluent's rule set. Serializers run it; the registry does not." })
export class RuleSet {
  @OptionalMember(listOf(ref(Rule))) migrationRules?: Rule[];
  @OptionalMember(listOf(ref(Rule))) domainRules?: Rule[];
  @OptionalMember(listOf(ref(Rule))) encodingRules?: Rule[];
}
