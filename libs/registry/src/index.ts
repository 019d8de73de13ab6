export * from './access.js';
export * from './errors.js';
export * from './limits.js';
export * from './model.js';
export * from './policy/policy.js';
export * from './review-model.js';
export * from './subject.js';
