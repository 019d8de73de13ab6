export * from './ledger-store.js';
export * from './ledger-turn.js';
export type { StoredRecovery } from './ledger.entity.js';
export type { Omission } from './omissions.js';
export * from './postgres-archive.js';
export * from './publication.js';
export { READER, RecoveryStore, type ReviewedVersion } from './recovery-store.js';
