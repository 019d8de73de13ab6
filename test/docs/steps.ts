import { codeBlocksOf } from './markdown.js';

/** What a code block asks its reader to do. CONTRIBUTING.md describes each kind of block. */
export type Step =
  | { kind: 'command'; command: string; output?: string }
  | { kind: 'settings'; text: string }
  | { kind: 'edit'; file: string; before: string; after: string };

/** A command goes on after a backslash, and while a quote is open. */
function isUnfinished(command: string): boolean {
  const unquoted = command.replace(/\\.|'[^']*'|"(?:\\.|[^"\\])*"|\s#.*/g, '');
  return /['"]|\\$/.test(unquoted);
}

function commandsOf(lines: string[], prompt: string): Step[] {
  const commands: { command: string; output: string[] }[] = [];
  for (const line of lines) {
    const last = commands.at(-1);
    if (last && isUnfinished(last.command)) last.command += `\n${line}`;
    else if (line.startsWith(prompt)) {
      commands.push({ command: line.slice(prompt.length), output: [] });
    } else last?.output.push(line);
  }
  return commands.map(({ command, output }) => ({
    kind: 'command',
    command,
    output: prompt === '' ? undefined : output.join('\n'),
  }));
}

function editOf([header, ...lines]: string[]): Step {
  const without = (sign: string) =>
    lines
      .filter((line) => !line.startsWith(sign))
      .map((line) => line.slice(1))
      .join('\n');
  return { kind: 'edit', file: header.slice(2), before: without('+'), after: without('-') };
}

export function stepsOf(markdown: string): Step[] {
  return codeBlocksOf(markdown).flatMap(({ lang = '', text }): Step[] => {
    const lines = text.split('\n');
    if (lang === 'sh') return commandsOf(lines.filter(Boolean), '');
    if (lang === 'console') return commandsOf(lines, '$ ');
    if (lang === 'dotenv') return [{ kind: 'settings', text }];
    if (lang === 'diff' && text.startsWith('# ')) return [editOf(lines)];
    return [];
  });
}

/** In what a page shows, `…` stands for any text, and on a line of its own for any lines. */
export function matchesShown(printed: string, shown: string): boolean {
  const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const pattern = shown
    .split('\n')
    .map((line) => (line === '…' ? '(?:.*\n)*' : `${escaped(line).replaceAll('…', '.*')} *\n`))
    .join('');
  return new RegExp(`^${pattern}$`).test(`${printed.trimEnd()}\n`);
}
