import { InvalidArgumentError, type Option } from 'commander';
import { option, repeated, wholeNumber } from '../shell/define.js';
import { metadataOption, ruleSetOption } from './json-option.js';

const SECONDS: Record<string, number> = { s: 1, m: 60, h: 3600, d: 86_400 };

/** In any letter case. Gives the choice as it is spelled in `choices`. */
export function oneOf(...choices: string[]): (text: string) => string {
  return (text) => {
    const choice = choices.find((one) => one.toLowerCase() === text.trim().toLowerCase());
    if (choice !== undefined) return choice;
    throw new InvalidArgumentError(`Choose from ${choices.join(', ')}.`);
  };
}

/** Separated by commas. An empty text is an empty list. */
export function listOf(parse: (text: string) => string): (text: string) => string[] {
  return (text) =>
    text
      .split(/[\s,]+/)
      .filter(Boolean)
      .map(parse);
}

/** In seconds. */
export function duration(text: string): number {
  const [, amount, unit = ''] = /^(\d{1,6})([smhd])$/.exec(text === '0' ? '0s' : text) ?? [];
  if (amount === undefined) throw new InvalidArgumentError('Write it as 30s, 15m, 12h or 90d.');
  return Number(amount) * (SECONDS[unit] ?? 1);
}

export const wait = (): Option =>
  option('--wait', 'follow the proposal to its outcome; exit with 1 unless it is merged');

export const description = (): Option =>
  option('-m, --description <text>', 'why, for the reviewer');

export const breakingReason = (): Option =>
  option('--breaking-reason <text>', 'send a deliberate break to review, marked as such');

export const context = (): Option => option('--context <name>', 'the context, such as payments');

export const force = (): Option =>
  option('--force', 'overwrite files that this command did not write');

export const format = (): Option =>
  option('--format <format>', 'github adds annotations for GitHub Actions')
    .choices(['text', 'github'])
    .conflicts('json');

export function schemaOptions(): Option[] {
  return [
    context(),
    option(
      '--type <type>',
      'protobuf, avro or json; in a folder, only files of that type',
    ).argParser(oneOf('PROTOBUF', 'AVRO', 'JSON')),
    option(
      '--reference <name=subject[@version]>',
      'what an import means; may be repeated',
    ).argParser(repeated),
  ];
}

export function fileOptions(): Option[] {
  return [
    option('-s, --subject <subject>', "the contract's name; a file needs one"),
    option(
      '--path <path>',
      "the name that others import it by (default: the last version's, or the subject)",
    ),
    option('--supersedes <version>', 'a pending version to withdraw').argParser(wholeNumber),
    metadataOption('--metadata', "Confluent's metadata (default: the last version's)"),
    ruleSetOption('--rule-set', "Confluent's rule set (default: the last version's)"),
  ];
}

export function treeOptions(): Option[] {
  return [
    option('--subject-template <template>', 'such as "{name}-value" (default: "{path}")'),
    option('--exclude <path>', 'leave out a file or folder; may be repeated').argParser(repeated),
    option('--config <file>', "in place of the folder's contracts.yaml"),
  ];
}

export function pushOptions(): Option[] {
  return [
    option(
      '--module <name>',
      "have the registry remember the folder's files, and name any that go",
    ),
    option('--prune', 'retire the published files that the folder no longer has'),
    option('--include <dir>', 'a folder of .proto dependencies; may be repeated').argParser(
      repeated,
    ),
    option('--only <glob>', 'only these files of the folder; may be repeated').argParser(repeated),
  ];
}

export function replaceOptions(): Option[] {
  return [
    option('--replace', 'withdraw your own open proposals for these files, if they are outdated'),
    option('--replace-proposal <id>', 'the same for one proposal; may be repeated').argParser(
      (text, earlier: number[] = []) => [...earlier, wholeNumber(text)],
    ),
  ];
}
