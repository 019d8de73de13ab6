import { option, type CommandDefinition } from '../shell/define.js';
import * as options from './options.js';

export const SUBMITTING: CommandDefinition[] = [
  {
    usage: 'submit <file>',
    summary: 'send one file to review',
    examples: [
      'submit user.proto --subject getUser',
      'submit order.avsc --subject orders-value -m "Add the currency" --wait',
      'submit - --subject getUser < user.proto',
    ],
    options: [
      ...options.fileOptions(),
      ...options.schemaOptions(),
      options.description(),
      options.breakingReason(),
      options.wait(),
      options.format(),
    ],
    load: async () => (await import('../actions/submit.js')).submit,
  },
  {
    usage: 'push <dir>',
    summary: 'send what changed in a folder to review, as one proposal',
    examples: [
      'push proto --dry-run',
      'push proto -m "Add refunds" --replace',
      'push proto --module shop --prune',
      'push avro --subject-template "{name}-value" --wait',
    ],
    options: [
      option('--dry-run', 'print the order and each verdict, and store nothing').conflicts('wait'),
      ...options.treeOptions(),
      ...options.schemaOptions(),
      ...options.pushOptions(),
      ...options.replaceOptions(),
      options.description(),
      options.breakingReason(),
      options.wait(),
      options.format(),
    ],
    load: async () => (await import('../actions/push.js')).push,
  },
  {
    usage: 'check <target>',
    summary: 'say what submit or push would say of a file or a folder, and store nothing',
    examples: ['check user.proto --subject getUser', 'check proto --format github'],
    options: [
      ...options.fileOptions(),
      ...options.treeOptions(),
      ...options.schemaOptions(),
      ...options.pushOptions(),
      ...options.replaceOptions(),
      options.breakingReason(),
      options.format(),
    ],
    load: async () => (await import('../actions/check.js')).check,
  },
  {
    usage: 'build <dir>',
    summary: 'write the tree that push would submit',
    examples: ['build topics', 'build topics --out generated/proto'],
    options: [
      option('-o, --out <dir>', 'where to write').default('build'),
      ...options.treeOptions(),
      ...options.schemaOptions(),
      options.force(),
      options.format(),
    ],
    offline: true,
    load: async () => (await import('../actions/build.js')).build,
  },
];
