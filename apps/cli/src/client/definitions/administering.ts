import { InvalidArgumentError } from 'commander';
import { option, repeated, type CommandDefinition } from '../shell/define.js';
import { context, duration, listOf, oneOf } from './options.js';

const LEVELS = ['BACKWARD', 'FORWARD', 'FULL'].flatMap((level) => [level, `${level}_TRANSITIVE`]);

export const POLICY: CommandDefinition = {
  usage: 'policy [scope]',
  summary: 'show or change the policy of the registry, a context or a subject',
  examples: [
    'policy',
    'policy getUser --compatibility FULL --enforce wire,json,safety',
    'policy :.sandbox: --review none',
    'policy getUser --inherit enforce',
  ],
  options: [
    option(
      '--compatibility <level>',
      'BACKWARD, FORWARD or FULL, each also with _TRANSITIVE, or NONE',
    ).argParser(oneOf(...LEVELS, 'NONE')),
    option(
      '--enforce <classes>',
      'those that block, of wire,json,source,confluent,safety',
    ).argParser(listOf(oneOf('wire', 'json', 'source', 'confluent', 'safety'))),
    option('--review <setting>', 'required, or none to publish at once').argParser(
      oneOf('required', 'none'),
    ),
    option('--reviewers <names>', 'GitHub users and org/teams, with commas').argParser(
      listOf((name) => name.replace(/^@/, '')),
    ),
    option('--rules <json>', "the team's own rules").argParser(jsonObject),
    option('--mode <mode>', 'READWRITE, READONLY or READONLY_OVERRIDE').argParser(
      oneOf('READWRITE', 'READONLY', 'READONLY_OVERRIDE'),
    ),
    option('--inherit <members>', 'inherit these again, such as enforce,review').argParser(
      listOf(oneOf('compatibility', 'enforce', 'review', 'reviewers', 'rules', 'mode')),
    ),
    option('--clear', 'inherit everything again'),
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
      'keys create orders-ci --role writer --subjects "orders*" --expires-in 90d',
    ],
    options: [
      option('--role <roles>', 'reader, writer, reviewer or admin; several with commas')
        .argParser(listOf(oneOf('reader', 'writer', 'reviewer', 'admin')))
        .makeOptionMandatory(),
      context(),
      option('--subjects <pattern>', 'only these subjects; may be repeated').argParser(repeated),
      option('--expires-in <duration>', 'such as 12h or 90d').argParser(duration),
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

function jsonObject(text: string): unknown {
  try {
    const value: unknown = JSON.parse(text);
    if (typeof value === 'object' && value !== null) return value;
  } catch {
    // Refused below, as any other text that is no object.
  }
  throw new InvalidArgumentError('It must be a JSON object, such as {"maxBytes": 100000}.');
}
