import { PROPOSAL_STATES, VERSION_STATES } from '#libs/registry';
import { INTEGER, mapOf, Member, objectOf, oneOf, STRING } from '../openapi/shapes.js';

export class Stats {
  @Member(INTEGER) contexts!: number;
  @Member(INTEGER) subjects!: number;
  @Member(INTEGER) schemas!: number;
  @Member(objectOf(VERSION_STATES, INTEGER)) versions!: Record<string, number>;
  @Member(objectOf(PROPOSAL_STATES, INTEGER)) proposals!: Record<string, number>;
}

export class Health {
  @Member(oneOf(['ok', 'unavailable'])) status!: string;
  @Member(mapOf(STRING), 'By part: `up`, or what is wrong with it.') checks!: Record<
    string,
    string
  >;
}
