import { USAGE_ROLES, type UsageRole } from '#libs/registry';
import { VersionKey } from '../contracts/responses.js';
import { BOOLEAN, INTEGER, Member, oneOf, orNull, STRING, TIME } from '../openapi/shapes.js';

const LAST_SEEN =
  'A Kafka client keeps a schema for as long as it runs, so this is about its last start, and silence is no proof.';

export class Usage {
  @Member(STRING, "Its `X-Client-Name` header, or else its caller's name.") client!: string;
  @Member(STRING) caller!: string;
  @Member(INTEGER) version!: number;
  @Member(oneOf(USAGE_ROLES)) role!: UsageRole;
  @Member(TIME) firstSeenAt!: string;
  @Member(TIME, LAST_SEEN) lastSeenAt!: string;
}

export class UsageSummary extends VersionKey {
  @Member(BOOLEAN) deprecated!: boolean;
  @Member(TIME) publishedAt!: string;
  @Member(INTEGER, 'The clients that were seen within `days`.') producers!: number;
  @Member(INTEGER) consumers!: number;
  @Member(orNull(TIME), LAST_SEEN) lastSeenAt!: string | null;
}
