import { option, repeated, type CommandDefinition } from '../shell/define.js';
import { context, duration, listOf, oneOf } from './options.js';
import { POLICY_MEMBERS, POLICY_OPTIONS } from './policy-options.js';

export const POLICY: CommandDefinition = {
  usage: 'policy [scope]',
  summary: 'show or change the policy of the registry, a context or a subject',
  examples: [
    'policy',
    'policy getUser --compatibility FULL --enforce wire,json,safety',
    'policy :.sandbox: --review none',
    'policy :.payments: --override-rule-set @encrypt-pii.json',
    'policy :.payments: --rules @rules.json --check',
    'policy getUser --inherit enforce',
  ],
  options: [
    ...Object.values(POLICY_OPTIONS),
    option('--inherit <members>', 'inherit these again, such as enforce,review').argParser(
      listOf(oneOf(...POLICY_MEMBERS)),
    ),
    option('--clear', 'inherit everything again'),
    option(
      '--check',
      'list the published contracts that it would fault, and change nothing',
    ).conflicts('clear'),
  ],
  load: async () => (await import('../actions/policy.js')).policy,
};

export const KEYS: CommandDefinition[] = [
  {
    usage: 'list',
    summary: 'list the keys',
    examples: ['keys list'],
    isDefault: true,
    load: async () => (await import('../actions/keys.js')).list,
  },
  {
    usage: 'create <name>',
    summary: 'make a key, which is shown once',
    examples: [
      'keys create platform --role reader',
      'keys create laptop --role writer --owner octocat',
      'keys create orders-ci --role writer --subjects "orders*" --expires-in 90d',
    ],
    options: [
      option('--role <roles>', 'reader, writer, reviewer or admin; several with commas')
        .argParser(listOf(oneOf('reader', 'writer', 'reviewer', 'admin')))
        .makeOptionMandatory(),
      context(),
      option('--subjects <pattern>', 'only these subjects; may be repeated').argParser(repeated),
      option('--expires-in <duration>', 'such as 12h or 90d').argParser(duration),
      option('--owner <login>', 'the GitHub user or org/team who proposes with it').argParser(
        (login) => login.replace(/^@/, ''),
      ),
    ],
    load: async () => (await import('../actions/keys.js')).create,
  },
  {
    usage: 'rotate <key>',
    summary: 'make a new key in place of one, by its id',
    examples: ['keys rotate ID --grace 1h'],
    options: [option('--grace <duration>', 'how long the old key still works').argParser(duration)],
    load: async () => (await import('../actions/keys.js')).rotate,
  },
  {
    usage: 'revoke <key>',
    summary: 'end a key at once, by its id',
    examples: ['keys revoke ID'],
    load: async () => (await import('../actions/keys.js')).revoke,
  },
];
