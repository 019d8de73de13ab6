import type { Command } from 'commander';

const SERVERS = [
  ['serve', 'run the API and the reader, with embedded parts for whatever is not set'],
  ['api', 'run the API alone, on your PostgreSQL and Kafka'],
  ['reader', 'run the reader alone: events in, GitHub pull requests out'],
] as const;

const SETTINGS_HELP =
  '\nSettings come from the environment or .env: see docs/reference/settings.md.';

/** Actions import their code when they run, so that `--help` and the client commands start fast. */
export function addServerCommands(program: Command): void {
  program.commandsGroup('Server:');
  for (const [role, description] of SERVERS) {
    program
      .command(role)
      .description(description)
      .addHelpText('after', SETTINGS_HELP)
      .action(async () => (await import('./run.js')).runServer(role));
  }
  program
    .command('doctor')
    .description('try each configured part, and say what to change')
    .option('--json', 'print the results as JSON')
    .addHelpText('after', SETTINGS_HELP)
    .action(async (options: { json?: boolean }) =>
      (await import('./doctor.js')).runDoctor(options),
    );
  program.commandsGroup('Commands:');
}
