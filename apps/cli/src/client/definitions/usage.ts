import { option, wholeNumber, type CommandDefinition } from '../shell/define.js';

export const USAGE: CommandDefinition = {
  usage: 'usage [subject]',
  summary: 'list the clients that use a subject, or the versions that are in use',
  examples: ['usage orders-value', 'usage', 'usage --unused --days 90', 'usage --deprecated'],
  options: [
    option('--unused', 'the versions that nobody has asked for'),
    option('--deprecated', 'the deprecated versions that are still in use').conflicts('unused'),
    option('--days <number>', 'how far to look back (default: 30)').argParser(wholeNumber),
  ],
  load: async () => (await import('../actions/usage.js')).usage,
};
