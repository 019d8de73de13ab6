import { InvalidArgumentError, Option, type Command } from 'commander';
import type { Action } from './run.js';

const DEFAULT_URL = 'http://127.0.0.1:8080';

export interface CommandDefinition {
  /** The name and the arguments, as in `get <subject> [version]`. One named `id` is a number. */
  usage: string;
  summary: string;
  /** Each without the leading `contracts`. */
  examples: string[];
  options?: Option[];
  /** Imports the action when it runs, so that `--help` stays quick. */
  load: () => Promise<Action<never>>;
  /** It needs no server. */
  offline?: boolean;
  /** It runs when its parent is given no subcommand. */
  isDefault?: boolean;
}

/** The action gets the arguments and the options in one object, by their names. */
export function defineCommand(parent: Command, definition: CommandDefinition): Command {
  const { usage, summary, examples, options = [], load, offline, isDefault } = definition;
  const command = parent.command(usage, { isDefault }).description(summary);
  command.registeredArguments.find((argument) => argument.name() === 'id')?.argParser(wholeNumber);
  const shared = [option('--json', 'print JSON, for scripts'), ...(offline ? [] : connection())];
  for (const each of [...options, ...shared]) command.addOption(each);
  const lines = examples.map((example) => `  contracts ${example}`).join('\n');
  const token = offline ? '' : '\n\nThe token, if one is needed, is read from CONTRACTS_TOKEN.';
  return command.addHelpText('after', `\nExamples:\n${lines}${token}`).action(async () => {
    const named = command.registeredArguments.map((argument, index): [string, unknown] => [
      argument.name(),
      command.processedArgs[index],
    ]);
    const { run } = await import('./run.js');
    const given = command.opts<{ url?: string }>();
    const url = given.url ?? (process.env.CONTRACTS_URL || DEFAULT_URL);
    await run(await load(), { ...given, url, ...Object.fromEntries(named) });
  });
}

export function option(flags: string, description: string): Option {
  return new Option(flags, description);
}

export function wholeNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError('It must be a whole number.');
}

/** For an option that may be given several times. */
export function repeated(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function connection(): Option[] {
  return [
    option('--url <url>', `the registry (default: CONTRACTS_URL, or ${DEFAULT_URL})`),
    option('--timeout <seconds>', 'how long to wait for each answer; 0 for ever').argParser(
      wholeNumber,
    ),
  ];
}
