export * from './branch-update.js';
export * from './file-finding.js';
export * from './layout.js';
export * from './tree-layout.js';
export type { TreeContract } from './tree-placement.js';
export * from './versions-layout.js';
export * from './pull-changes.js';
