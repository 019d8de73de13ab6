import type { Reference, VersionKey } from '#libs/registry';

/** As the source gave it. Other members pass through to the server, which judges them. */
export interface SourceVersion extends VersionKey {
  /** Absent where the source has no numeric ids. */
  id?: number;
  deleted: boolean;
  references?: Reference[] | null;
}

export interface SourceConfig {
  subject: string;
  compatibility?: unknown;
}

export interface SourceContent {
  /** Each subject's together, lowest first. */
  versions: SourceVersion[];
  configs: SourceConfig[];
}

export interface Remark {
  name: string;
  detail: string | null;
}

/** What `contracts import` copies from. */
export interface Origin {
  readonly name: string;
  /** What may be missing from the copy. Reading adds to it. */
  readonly warnings: readonly Remark[];
  content(onProgress: (text: string) => void): Promise<SourceContent>;
  /** Each of these versions as a consumer gets it by its id, where a server can be asked. */
  byIds?(holders: readonly SourceVersion[]): Promise<SourceVersion[]>;
}

/** The code of the failure that ends the command with the status for "not reached". */
export const SOURCE_NOT_REACHED = 'source-not-reached';

/** None or one, from a config in Confluent's shape. */
export function configsFrom(scope: string, given: object): SourceConfig[] {
  const { compatibilityLevel, ...others } = given as { compatibilityLevel?: unknown };
  const stated = withoutNulls({ compatibility: compatibilityLevel, ...others });
  return Object.keys(stated).length === 0 ? [] : [{ ...stated, subject: scope }];
}

export function withoutNulls(members: object): object {
  return Object.fromEntries(
    Object.entries(members).filter(([, value]) => (value ?? null) !== null),
  );
}
