export type { PullFacts, TestGitHub } from './common.js';
export { startEmulator } from './emulator.js';
export type { Fault, InjectedFault } from './http/faults.js';
export type { LoggedRequest } from './http/traffic.js';
export type { PullDetails } from './inspector.js';
export type { Rule, Ruleset } from './model/rules.js';
export type { GitHubOptions } from './options.js';
export { startGitHub, type GitHub } from './stand-in.js';
