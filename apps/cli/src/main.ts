#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command } from 'commander';
import { addArchiveCommands } from './archive/commands.js';
import { addClientCommands } from './client/commands.js';
import { addServerCommands } from './server/commands.js';

const WRONG_USAGE = 2;

const { version, description } = createRequire(import.meta.url)(
  'contracts-registry/package.json',
) as { version: string; description: string };

const program = new Command('contracts')
  .description(description)
  .version(version)
  .showHelpAfterError('Add --help to see the usage.')
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : WRONG_USAGE));

addServerCommands(program);
addClientCommands(program);
addArchiveCommands(program);
await program.parseAsync();
