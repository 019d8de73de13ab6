#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addArchiveCommands } from './archive/commands.js';
import { addClientCommands } from './client/commands.js';
import { addServerCommands } from './server/commands.js';

const WRONG_USAGE = 2;
const GETTING_STARTED = `
Examples:
  contracts serve
  contracts submit user.proto --subject getUser
  contracts approve 1
  contracts get getUser

Each command has its own --help. Client commands read CONTRACTS_URL and CONTRACTS_TOKEN.
Exit status: 0 done, 1 refused, 2 wrong usage, 3 server not reached.`;

const { version, description } = createRequire(import.meta.url)(
  'contracts-registry/package.json',
) as { version: string; description: string };

const program = new Command('contracts')
  .description(description)
  .version(version)
  // Or `get orders --version 2` would print the program's version, and succeed.
  .enablePositionalOptions()
  .addHelpText('after', GETTING_STARTED)
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : WRONG_USAGE));

addServerCommands(program);
addClientCommands(program);
addArchiveCommands(program);
await program.parseAsync();
