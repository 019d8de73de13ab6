import { option, type CommandDefinition } from '../shell/define.js';
import * as options from './options.js';

export const REVIEWING: CommandDefinition[] = [
  {
    usage: 'proposals [id]',
    summary: 'list the open proposals, or show one with its diff',
    examples: [
      'proposals',
      'proposals --state all --subject getUser',
      'proposals 12',
      'proposals 12 --wait',
    ],
    options: [
      option('--state <state>', 'which to list')
        .choices(['open', 'merged', 'failed', 'rejected', 'withdrawn', 'all'])
        .default('open'),
      option('-s, --subject <subject>', 'only those that change this subject'),
      options.wait(),
    ],
    load: async () => (await import('../actions/proposals.js')).proposals,
  },
  {
    usage: 'approve <id>',
    summary: 'merge a proposal under local review',
    examples: ['approve 12'],
    load: async () => (await import('../actions/proposals.js')).approve,
  },
  {
    usage: 'reject <id>',
    summary: 'reject a proposal under local review',
    examples: ['reject 12'],
    load: async () => (await import('../actions/proposals.js')).reject,
  },
  {
    usage: 'withdraw <id>',
    summary: 'take a proposal back, and close its pull request',
    examples: ['withdraw 12'],
    load: async () => (await import('../actions/proposals.js')).withdraw,
  },
];
