export { diagnoseTarget } from './diagnosis.js';
export { Mirror } from './mirror.js';
export type * from './ports.js';
export { submissionsFor } from './taking-in.js';
export { Target, TargetUnavailable } from './target.js';
