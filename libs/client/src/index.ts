export { ContractsClient } from './client.js';
export { RefusedError, UnreachableError, type UnreachableReason } from './errors.js';
export type { Listing, Page, PageOptions } from './listing.js';
export type * from './options.js';
export type * from './types.js';
