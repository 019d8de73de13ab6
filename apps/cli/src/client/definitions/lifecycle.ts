import { option, type CommandDefinition } from '../shell/define.js';
import * as options from './options.js';

export const LIFECYCLE: CommandDefinition[] = [
  {
    usage: 'deprecate <subject> <version>',
    summary: "warn a version's readers and new importers",
    examples: ['deprecate getUser 1 --reason "Ids are UUIDs now" --successor getAccount'],
    options: [
      option('--reason <text>', 'why it should no longer be used').makeOptionMandatory(),
      option('--successor <subject>', 'what to use instead'),
    ],
    load: async () => (await import('../actions/lifecycle.js')).deprecate,
  },
  {
    usage: 'undeprecate <subject> <version>',
    summary: 'take a deprecation back',
    examples: ['undeprecate getUser 1'],
    load: async () => (await import('../actions/lifecycle.js')).undeprecate,
  },
  {
    usage: 'disable <subject> <version>',
    summary: 'stop serving a version, while old records stay readable',
    examples: ['disable getUser 2'],
    load: async () => (await import('../actions/lifecycle.js')).disable,
  },
  {
    usage: 'enable <subject> <version>',
    summary: 'serve a disabled version again',
    examples: ['enable getUser 2'],
    load: async () => (await import('../actions/lifecycle.js')).enable,
  },
  {
    usage: 'retire <subjects...>',
    summary: 'propose to take files out of the current tree, while their versions still resolve',
    examples: ['retire shop/util.proto', 'retire shop/admin.proto --breaking-reason "No callers"'],
    options: [options.description(), options.breakingReason(), options.wait()],
    load: async () => (await import('../actions/lifecycle.js')).retire,
  },
  {
    usage: 'delete <subject> [version]',
    summary: 'propose to delete a version, or all versions of a subject',
    examples: ['delete getUser 1 -m "Nothing reads it"', 'delete getUser --wait'],
    options: [options.description(), options.wait()],
    load: async () => (await import('../actions/lifecycle.js')).remove,
  },
  {
    usage: 'undelete <subject> [version]',
    summary: 'propose a deleted version, or all of a subject, again under the old ids',
    examples: ['undelete getUser 1', 'undelete getUser'],
    options: [options.description(), options.breakingReason(), options.wait()],
    load: async () => (await import('../actions/lifecycle.js')).undelete,
  },
];
