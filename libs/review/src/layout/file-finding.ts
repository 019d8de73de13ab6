import type { Finding } from '#libs/formats';

/** An error about a file of the repository, as opposed to the schema in it. */
export function fileFinding(
  rule: string,
  file: string | undefined,
  message: string,
  fix: string,
): Finding {
  return { rule, severity: 'error', breaks: [], path: file, message, fix };
}
