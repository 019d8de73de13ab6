// What the generated types lack: parts and unions of them.
import type * as Api from './generated-types.js';

export type * from './generated-types.js';

export interface Submission extends Omit<Api.BatchContract, 'schema' | 'schemaSha256'> {
  schema: string;
}

export type ContractSummary = Omit<Api.Contract, 'schema' | 'metadata' | 'ruleSet'>;

export type Documented = Omit<Api.Definition, 'kind' | 'members'>;

export type BatchResult = Api.BatchProposal | Api.BatchWithoutProposal;

export type PolicyValues = Omit<Api.Policy, 'own'>;

type Patch<Values> = { [Key in keyof Values]?: Values[Key] | null };

/** A member that is left out stays as it is; null makes it inherited again. So within `rules`. */
export type PolicyPatch = Patch<Omit<PolicyValues, 'rules'> & { rules: Patch<Api.Rules> }>;

/** What a schema id stands for. */
export interface SchemaById extends Pick<Api.Contract, 'schemaType' | 'schema'> {
  id: number;
  /** Those that have the id, deleted ones too. */
  versions: Api.VersionKey[];
}

export interface KeyRequest extends Pick<Api.ApiKey, 'name' | 'grants'> {
  /** An ISO 8601 time. */
  expiresAt?: string;
  /** The GitHub user or `org/team` behind it. */
  owner?: string;
}
