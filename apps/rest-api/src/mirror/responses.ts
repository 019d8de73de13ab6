import { MIRROR_MODES, type MirrorSettings } from '#libs/config';
import { VersionKey } from '../contracts/responses.js';
import {
  BOOLEAN,
  INTEGER,
  listOf,
  Member,
  oneOf,
  orNull,
  ref,
  STRING,
  TIME,
} from '../openapi/shapes.js';

export class MirroredVersion extends VersionKey {
  @Member(INTEGER, 'Its id here.') id!: number;
  @Member(oneOf(['waiting', 'refused', 'registered', 'deleted'])) state!:
    'waiting' | 'refused' | 'registered' | 'deleted';
  @Member(orNull(INTEGER), 'Its id in the other registry.') targetId!: number | null;
  @Member(orNull(INTEGER)) targetVersion!: number | null;
  @Member(orNull(STRING), 'Why the last attempt failed.') error!: string | null;
}

export class MirrorStatus {
  @Member(BOOLEAN, 'Whether a reader has CONTRACTS_MIRROR_URL set.') enabled!: boolean;
  @Member(orNull(STRING)) url!: string | null;
  @Member(orNull(oneOf(MIRROR_MODES))) mode!: MirrorSettings['mode'] | null;
  @Member(orNull(STRING), 'Why the other registry cannot be used now.') error!: string | null;
  @Member(INTEGER, 'How many versions are live there.') mirrored!: number;
  @Member(INTEGER, 'Registrations and deletions still to be made.') waiting!: number;
  @Member(INTEGER, 'The age of the oldest of those.') lagSeconds!: number;
  @Member(listOf(ref(MirroredVersion))) refusals!: MirroredVersion[];
  @Member(listOf(ref(VersionKey)), 'What is live there and no merge approved, by its numbers.')
  unapproved!: VersionKey[];
  @Member(orNull(TIME), 'When it was last searched for those.') scannedAt!: string | null;
}
