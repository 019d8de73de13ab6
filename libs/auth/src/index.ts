export * from './allowance.js';
export * from './audit.js';
export * from './authenticator.js';
export * from './authenticators/index.js';
export * from './gate.js';
export * from './keys/key.js';
export * from './keys/key-ring.js';
export * from './keys/keys.js';
