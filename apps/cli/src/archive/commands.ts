import type { Command } from 'commander';
import { defineCommand, option } from '../client/shell/define.js';

export function addArchiveCommands(program: Command): void {
  defineCommand(program, {
    usage: 'backup <dir>',
    summary: 'write the whole registry to a folder, while it goes on working',
    examples: ['backup ./registry-backup'],
    load: async () => (await import('./backup.js')).backup,
  });
  defineCommand(program, {
    usage: 'restore <dir>',
    summary: 'load a backup, or a checkout of the ledger branch',
    examples: ['restore ./registry-backup', 'restore ./ledger'],
    options: [
      option('--after-loss', 'ids may have been given since the backup: resume past a gap'),
      option('--verify', 'only check that the archive is whole; this needs no server'),
    ],
    load: async () => (await import('./restore.js')).restore,
  });
  defineCommand(program, {
    usage: 'import',
    summary: 'copy another registry with its ids, or catch up with it',
    examples: [
      'import --from http://localhost:8081 --dry-run',
      'import --from http://localhost:8081',
      'import --from-topic _schemas',
    ],
    options: [
      option('--from <url>', "a server that speaks Confluent's API"),
      option('--from-user <user:password>', 'its basic credentials').env('CONTRACTS_FROM_USER'),
      option('--from-token <token>', 'its bearer token').env('CONTRACTS_FROM_TOKEN'),
      option('--from-topic <topic>', "Confluent's _schemas topic, on KAFKA_BOOTSTRAP_SERVERS"),
      option('--from-dump <file>', 'a dump of that topic, with keys, one record a line'),
      option('--from-glue <registry>', 'a registry of AWS Glue, or REGISTRY/SCHEMA; ids are new'),
      option('--subject-suffix <text>', "added to each Glue schema's name, such as -value"),
      option('--dry-run', 'say what would happen, and change nothing'),
    ],
    load: async () => (await import('./import.js')).importRegistry,
  });
}
