#!/usr/bin/env node
// scripts/build-command.js bundles this file with its static imports: keep those few and light.
import { Command } from 'commander';
import manifest from 'contracts-registry/package.json' with { type: 'json' };
import { addArchiveCommands } from './archive/commands.js';
import { addClientCommands } from './client/commands.js';
import { useProxies } from './proxy/use-proxies.js';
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

const program = new Command('contracts')
  .description(manifest.description)
  .version(manifest.version)
  // Or `get orders --version 2` would print the program's version, and succeed.
  .enablePositionalOptions()
  .addHelpText('after', GETTING_STARTED)
  .configureHelp({ subcommandTerm: (command) => command.name() })
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : WRONG_USAGE));

program.hook('preAction', async () => {
  try {
    await useProxies((name) => process.env[name]);
  } catch (error) {
    console.error((error as Error).message);
    process.exit(WRONG_USAGE);
  }
});

addServerCommands(program);
addClientCommands(program);
addArchiveCommands(program);
void program.parseAsync();
