import type { Finding } from '#libs/formats';
import type { LineComment } from '../host.js';
import { findingLine } from './findings.js';

const MAX_LINE_COMMENTS = 25;
const MAX_REASON = 2000;

/** The line `Breaking-Reason: …` of a description. One in an HTML comment is hidden, so does not count. */
export function breakingReasonIn(description: string): string | undefined {
  const visible = description.replace(/<!--[^]*?(?:-->|$)/g, '');
  const reason = /^[ \t]*Breaking-Reason:(.*)$/im.exec(visible)?.[1];
  return (
    reason
      ?.replace(/\p{Cc}/gu, ' ')
      .trim()
      .slice(0, MAX_REASON)
      .toWellFormed() || undefined
  );
}

/** The findings that have a line in one of `files`, which are by subject. Errors come first. */
export function lineCommentsOf(
  findings: readonly Finding[],
  files: ReadonlyMap<string, { file: string; path: string }>,
): LineComment[] {
  const comments = findings
    .toSorted((a, b) => Number(b.severity === 'error') - Number(a.severity === 'error'))
    .flatMap((finding): LineComment[] => {
      const { subject = '', path, line } = finding;
      // A finding about a moved type lies in the file that the type moved to.
      const place = [files.get(subject), ...files.values()].find((file) => file?.path === path);
      if (place === undefined || line === undefined) return [];
      // Without its place, so that it is not posted again when lines shift.
      const text = findingLine({
        ...finding,
        subject: undefined,
        path: undefined,
        line: undefined,
        column: undefined,
      });
      return [{ path: place.file, line, text }];
    });
  return comments.slice(0, MAX_LINE_COMMENTS);
}
