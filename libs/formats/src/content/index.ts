export type { ContentRules } from './check.js';
export { faultOfOutlineSchema } from './outline-schema.js';
export type { Violation } from './violation.js';
