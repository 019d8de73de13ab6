import { option, wholeNumber, type CommandDefinition } from '../shell/define.js';

export const MIRROR: CommandDefinition = {
  usage: 'mirror [subject]',
  summary: "show the mirror's lag and refusals, or a subject's ids in the other registry",
  examples: ['mirror', 'mirror orders-value', 'mirror orders-value --propose 4'],
  options: [
    option(
      '--propose <version>',
      'send that unapproved version of the other registry to review',
    ).argParser(wholeNumber),
    option('--breaking-reason <text>', 'with --propose: why it may be a deliberate break'),
  ],
  load: async () => (await import('../actions/mirror.js')).mirror,
};
