import { INTEGER, listOf, Member, oneOf, orNull, ref, STRING } from '../openapi/shapes.js';

export class DriftEntry {
  @Member(STRING) file!: string;
  @Member(
    oneOf(['missing', 'changed', 'extra']),
    'A published contract without its file, a file that differs, or one that is not published.',
  )
  kind!: 'missing' | 'changed' | 'extra';
  @Member(orNull(STRING)) subject!: string | null;
  @Member(orNull(INTEGER)) version!: number | null;
}

export class DriftRepair {
  @Member(listOf(ref(DriftEntry))) entries!: DriftEntry[];
  @Member(orNull(STRING), 'The pull request that mends the repository, where there is one.')
  url!: string | null;
  @Member(orNull(STRING)) branch!: string | null;
}
