export * from './drift-requests.js';
export * from './policy-reviewers.js';
export * from './reader-state-repository.js';
export * from './shared-write-log.js';
export * from './task-queue.js';
export * from './current-tree-repository.js';
export { PullNoteRepository, type PullNote, type UnfollowedMerge } from './pull-note-repository.js';
