import type { ProposalState } from '#libs/registry';
import { PROPOSAL_STATE, VersionKey } from '../contracts/responses.js';
import { BOOLEAN, INTEGER, listOf, Member, oneOf, orNull, ref, STRING } from '../openapi/shapes.js';

export class Restored {
  @Member(INTEGER) revision!: number;
  @Member(INTEGER) subjects!: number;
  @Member(INTEGER) versions!: number;
  @Member(INTEGER) proposals!: number;
  @Member(BOOLEAN, 'Whether writes wait for a reader to look at the repository.')
  recovering!: boolean;
  @Member(orNull(STRING), 'Why writes are still refused, if they are.') fence!: string | null;
  @Member(orNull(STRING), "The archive's review host, where it is not this server's.")
  otherReviewHost!: string | null;
}

class Discrepancy extends VersionKey {
  @Member(oneOf(['differs', 'unverifiable'])) kind!: string;
  @Member(STRING) file!: string;
  @Member(STRING) commit!: string;
}

class SettledPull {
  @Member(INTEGER) proposalId!: number;
  @Member(STRING) title!: string;
  @Member(orNull(STRING)) url!: string | null;
  @Member(PROPOSAL_STATE) state!: ProposalState;
}

class UnrecoveredPull {
  @Member(STRING) branch!: string;
  @Member(orNull(STRING)) url!: string | null;
  @Member(STRING) reason!: string;
}

class RecoveryReport {
  @Member(INTEGER, 'How many versions were compared with the repository.') checked!: number;
  @Member(listOf(ref(Discrepancy))) discrepancies!: Discrepancy[];
  @Member(listOf(ref(SettledPull))) pulls!: SettledPull[];
  @Member(listOf(ref(UnrecoveredPull))) unrecovered!: UnrecoveredPull[];
}

export class Recovery {
  @Member(oneOf(['none', 'running', 'done'])) state!: string;
  @Member(orNull(STRING), 'Why the last attempt stopped.') error!: string | null;
  @Member(orNull(ref(RecoveryReport))) report!: RecoveryReport | null;
}

class ImportOutcome {
  @Member(oneOf(['added', 'changed', 'unchanged', 'conflict'])) outcome!: string;
  @Member(orNull(STRING), 'The cause of a conflict, or a warning.') detail!: string | null;
}

export class ImportResult {
  @Member(listOf(ref(ImportOutcome))) versions!: ImportOutcome[];
  @Member(listOf(ref(ImportOutcome))) configs!: ImportOutcome[];
}
