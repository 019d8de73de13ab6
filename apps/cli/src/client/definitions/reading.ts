import { option, wholeNumber, type CommandDefinition } from '../shell/define.js';
import * as options from './options.js';

export const READING: CommandDefinition[] = [
  {
    usage: 'get [subject] [version]',
    summary: 'print a published contract: the latest, or version 3, 1.2.0 or 1.x',
    examples: [
      'get getUser > user.proto',
      'get getUser 1.x --json',
      'get getUser 3 --preview',
      'get --id 7',
    ],
    options: [
      option('--id <number>', 'in place of a subject: the id that a record carries').argParser(
        wholeNumber,
      ),
      options.context(),
      option('--preview', 'give a version that is not published, too'),
      option('--descriptor', 'print a binary FileDescriptorSet, with the imports').conflicts(
        'json',
      ),
    ],
    load: async () => (await import('../actions/reading.js')).get,
  },
  {
    usage: 'pull <dir> [subjects...]',
    summary: 'write published contracts and their imports as a tree, with a lock file',
    examples: ['pull vendor', 'pull vendor orders-value getUser@1.x', 'pull vendor --locked'],
    options: [
      option('--prefix <text>', 'the subjects that start with this'),
      options.context(),
      option('--locked', 'write exactly what contracts.lock records'),
      options.force(),
      option('--client-name <name>', 'have the registry record this use, under that name').env(
        'CONTRACTS_CLIENT_NAME',
      ),
    ],
    load: async () => (await import('../actions/pull.js')).pull,
  },
  {
    usage: 'list [subject]',
    summary: 'list the published subjects, or the published versions of one',
    examples: ['list', 'list --prefix acme/', 'list --search currency', 'list getUser'],
    options: [
      option('--prefix <text>', 'only subjects that start with this'),
      option('--search <text>', 'look in subject, message and field names').conflicts('prefix'),
      options.context(),
    ],
    load: async () => (await import('../actions/reading.js')).list,
  },
  {
    usage: 'history <subject>',
    summary: 'list every version of a subject, in every state',
    examples: ['history getUser'],
    load: async () => (await import('../actions/reading.js')).history,
  },
  {
    usage: 'diff <subject> [from] [to]',
    summary: 'compare two versions; by default the latest with the one before',
    examples: ['diff getUser', 'diff getUser 1 3'],
    load: async () => (await import('../actions/reading.js')).diff,
  },
  {
    usage: 'importers <subject> [version]',
    summary: 'list what imports a version, directly or not',
    examples: ['importers acme/money.proto', 'importers acme/money.proto 1'],
    load: async () => (await import('../actions/reading.js')).importers,
  },
];
