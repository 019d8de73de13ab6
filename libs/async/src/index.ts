export { AsyncScope } from './async-scope.js';
export { GroupQueue } from './group-queue.js';
