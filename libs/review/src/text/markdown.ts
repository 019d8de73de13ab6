const ZERO_WIDTH_SPACE = '\u200b';
const MAX_TITLE = 240;
const MAX_INLINE = 500;

/** The marks by which GitHub finds people, issues and orders to skip CI. */
const LIVE_MARK =
  /@(?=\w)|(?:#|(?<![a-z])gh-|\/issues\/|\/pull\/)(?=\d)|\[(?=(?:skip|ci|no|actions)[^\w\]])/gi;

function defused(text: string): string {
  return text.replace(LIVE_MARK, `$&${ZERO_WIDTH_SPACE}`);
}

export function shortened(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).toWellFormed()}…`;
}

function oneLine(text: string, length: number): string {
  return shortened(text, length).replace(/[\s\p{Cc}]+/gu, ' ');
}

/** For a title or a commit message, where there is no Markdown to shelter in. */
export function plainTitle(text: string): string {
  return oneLine(defused(text), MAX_TITLE);
}

function backticksAround(text: string, least: number): string {
  const runs = text.match(/`+/g) ?? [];
  return '`'.repeat(runs.reduce((length, run) => Math.max(length, run.length + 1), least));
}

/** Someone's text as a code span that it cannot leave. */
export function code(text: string): string {
  const line = oneLine(defused(text), MAX_INLINE);
  const ticks = backticksAround(line, 1);
  return ticks.length > 1 || line === '' ? `${ticks} ${line} ${ticks}` : `\`${line}\``;
}

/** Someone's text as part of a sentence, with no Markdown or HTML of its own. */
export function prose(text: string): string {
  return oneLine(defused(text), MAX_INLINE)
    .replace(/[\\`*[\]<>&|~$]|(?<![a-z\d])_|_(?![a-z\d])/gi, '\\$&')
    .replace(/:\/\/|\bwww(?=\.)/gi, `$&${ZERO_WIDTH_SPACE}`);
}

/**
 * Someone's text in a fence that it cannot leave. It is defused as well, since a repository may
 * copy the body into the merge commit, where fences mean nothing.
 */
export function fenced(text: string, language: string, maxLength: number): string {
  const content = shortened(fenceable(text, maxLength), maxLength).trimEnd();
  const fence = backticksAround(content, 3);
  return `${fence}${language}\n${content}\n${fence}`;
}

export function fitsFence(text: string, maxLength: number): boolean {
  return fenceable(text, maxLength).length <= maxLength;
}

function fenceable(text: string, maxLength: number): string {
  // Some renderers count a fence only up to 255 backticks, so no run may come near that.
  const safe = defused(text.slice(0, maxLength + 1)).replace(/`{16}/g, `$&${ZERO_WIDTH_SPACE}`);
  return safe.replaceAll('\0', '\ufffd');
}

/** A bullet list of the items that fit, which counts those that do not. */
export function list(
  items: readonly string[],
  maxLength: number,
): { text: string; isCut: boolean } {
  const lines: string[] = [];
  let length = 0;
  for (const item of items) {
    length += item.length + 3;
    if (length > maxLength) break;
    lines.push(`- ${item}`);
  }
  const isCut = lines.length < items.length;
  if (isCut) lines.push(`- and ${items.length - lines.length} more`);
  return { text: lines.join('\n'), isCut };
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
