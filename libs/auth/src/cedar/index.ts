export { loadCedarPolicies } from './load.js';
export type { CedarPolicies } from './policies.js';
