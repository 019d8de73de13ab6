export * from './diagnosis.js';
export * from './reader.js';
export type { LocalReview } from './review/local-review.js';
