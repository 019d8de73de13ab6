export type { ContentRules, Violation } from './check.js';
export { faultOfOutlineSchema } from './outline-schema.js';
