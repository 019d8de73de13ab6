export { AsyncScope } from './async-scope.js';
export { GroupQueue } from './group-queue.js';
export { batched } from './batched.js';
export { endOfTurn } from './end-of-turn.js';
