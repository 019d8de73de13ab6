import type { Command } from 'commander';
import { KEYS, POLICY } from './definitions/administering.js';
import { LIFECYCLE } from './definitions/lifecycle.js';
import { MIRROR } from './definitions/mirror.js';
import { READING } from './definitions/reading.js';
import { REVIEWING } from './definitions/reviewing.js';
import { SUBMITTING } from './definitions/submitting.js';
import { USAGE } from './definitions/usage.js';
import { defineCommand } from './shell/define.js';

const GROUPS = {
  'Submit:': SUBMITTING,
  'Read:': [...READING, USAGE],
  'Review:': REVIEWING,
  'After publication:': LIFECYCLE,
  'Administer:': [POLICY, MIRROR],
};

export function addClientCommands(program: Command): void {
  for (const [heading, definitions] of Object.entries(GROUPS)) {
    program.commandsGroup(heading);
    for (const definition of definitions) defineCommand(program, definition);
  }
  const keys = program.command('keys').description('list, create, rotate and revoke API keys');
  for (const definition of KEYS) defineCommand(keys, definition);
}
