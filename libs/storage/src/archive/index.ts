export * from './ledger-store.js';
export * from './postgres-archive.js';
export { RecoveryStore, type ReviewedVersion, type StoredRecovery } from './recovery-store.js';
