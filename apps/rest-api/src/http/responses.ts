import { ApiSchema } from '@nestjs/swagger';
import { BREAK_CLASSES, type BreakClass } from '#libs/formats';
import {
  ANY_VALUE,
  INTEGER,
  listOf,
  Member,
  oneOf,
  OptionalMember,
  ref,
  STRING,
} from '../openapi/shapes.js';

export class Finding {
  @Member(STRING) rule!: string;
  @Member(oneOf(['error', 'warning'])) severity!: 'error' | 'warning';
  @Member(listOf(oneOf(BREAK_CLASSES, 'BreakClass'))) breaks!: BreakClass[];
  @Member(STRING) message!: string;
  @OptionalMember(STRING) fix?: string;
  @OptionalMember(STRING, 'The contract it is about, where an answer covers several.')
  subject?: string;
  @OptionalMember(STRING) path?: string;
  @OptionalMember(INTEGER) line?: number;
  @OptionalMember(INTEGER) column?: number;
  @OptionalMember(
    ANY_VALUE,
    "A value that one schema takes, and the other refuses or misreads. Avro's is in its JSON encoding.",
  )
  example?: unknown;
}

export const FINDINGS = listOf(ref(Finding));

// Some refusals add members of their own, such as the address of a pull request.
const PROBLEM = { description: 'An RFC 9457 problem document.', additionalProperties: true };

@ApiSchema(PROBLEM)
export class Problem {
  @Member(STRING) type!: string;
  @Member(STRING) title!: string;
  @Member(INTEGER) status!: number;
  @Member(STRING, 'Stable, such as `incompatible` or `subject-not-found`.') code!: string;
  @Member(STRING) detail!: string;
  @OptionalMember(FINDINGS) findings?: Finding[];
  @OptionalMember(listOf(STRING), 'Of `text-needed`: those whose `schema` must be sent.')
  subjects?: string[];
}
