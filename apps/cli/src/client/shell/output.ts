import { createColors } from 'picocolors';

export type Style = 'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'cyan';
/** Colour is asked for beside the text and never in it, so that all text can be made harmless. */
export type Part = string | [Style, string];

export interface Sink {
  isTTY?: boolean;
  columns?: number;
  write(data: string | Uint8Array): unknown;
}

export interface OutputOptions {
  stdout: Sink;
  stderr: Sink;
  env: Record<string, string | undefined>;
  json?: boolean;
  /** Findings become annotations of GitHub Actions. */
  annotate?: boolean;
}

// Control characters but for the tab, line separators, and marks that reorder text on screen.
const UNSAFE = /(?!\t)[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const CLEAR_LINE = '\r\x1b[K';
const SHORTEST_SECRET = 8;

/** All that a client command prints. Results go to standard output, the rest to standard error. */
export class Output {
  readonly json: boolean;
  readonly annotate: boolean;
  private showsStatus = false;

  constructor(private readonly options: OutputOptions) {
    this.json = options.json ?? false;
    this.annotate = options.annotate ?? false;
  }

  get isInteractive(): boolean {
    return Boolean(this.options.stderr.isTTY) && this.options.env.TERM !== 'dumb';
  }

  /** Prints `value` under `--json`, and otherwise whatever `describe` prints. */
  result(value: unknown, describe?: () => void): void {
    if (!this.json) return describe?.();
    const lines = this.withoutToken(JSON.stringify(value, null, 2))
      .split('\n')
      .map(harmless);
    this.write(this.options.stdout, `${lines.join('\n').replaceAll('##[', '##\\u005b')}\n`);
  }

  line(...parts: Part[]): void {
    this.write(this.options.stdout, `${this.render(this.options.stdout, parts)}\n`);
  }

  note(...parts: Part[]): void {
    this.write(this.options.stderr, `${this.render(this.options.stderr, parts)}\n`);
  }

  warn(message: string): void {
    this.note(['yellow', 'warning: '], message);
  }

  /** Without rows it prints only `whenEmpty`, as a note. */
  table(head: string[], rows: string[][], whenEmpty?: string): void {
    if (rows.length === 0) return whenEmpty === undefined ? undefined : this.note(whenEmpty);
    const cells = [head, ...rows].map((row) => row.map(harmless));
    const widths = head.map((_, column) =>
      cells.reduce((widest, row) => Math.max(widest, row[column]?.length ?? 0), 0),
    );
    cells.forEach((row, index) => {
      const text = row.map((cell, column) => cell.padEnd(widths[column] ?? 0)).join('  ');
      this.line(index === 0 ? ['bold', text.trimEnd()] : text.trimEnd());
    });
  }

  /** A file's content: exact in a pipe or a file, and made harmless on a terminal. */
  file(content: string | Uint8Array): void {
    const { stdout } = this.options;
    if (!stdout.isTTY) return this.write(stdout, content);
    for (const line of linesOf(Buffer.from(content).toString())) this.line(line);
  }

  /** A line that GitHub Actions is meant to obey. The caller has escaped its values. */
  workflowCommand(command: string): void {
    this.write(this.options.stdout, `${harmless(this.withoutToken(command))}\n`);
  }

  /** Shows `text` on a terminal until something else is printed. Without text, clears it. */
  status(text = ''): void {
    const { stderr } = this.options;
    this.write(stderr, harmless(text).slice(0, (stderr.columns || 80) - 1));
    this.showsStatus = text !== '';
  }

  private write(sink: Sink, data: string | Uint8Array): void {
    if (this.showsStatus) this.options.stderr.write(CLEAR_LINE);
    this.showsStatus = false;
    sink.write(data);
  }

  private render(sink: Sink, parts: Part[]): string {
    const { NO_COLOR, TERM, GITHUB_ACTIONS } = this.options.env;
    const colours = createColors(Boolean(sink.isTTY) && !NO_COLOR && TERM !== 'dumb');
    const clean = (text: string): string => harmless(this.withoutToken(text));
    const line = parts
      .map((part) => (typeof part === 'string' ? clean(part) : colours[part[0]](clean(part[1]))))
      .join('');
    if (!this.annotate && !GITHUB_ACTIONS) return line;
    // The runner obeys "::" at the start of a line, and the older "##[" anywhere in it.
    return line.replace(/^(\s*)::/, '$1: :').replaceAll('##[', '## [');
  }

  private withoutToken(text: string): string {
    const token = this.options.env.CONTRACTS_TOKEN?.trim() ?? '';
    return token.length < SHORTEST_SECRET ? text : text.replaceAll(token, '[token]');
  }
}

export function harmless(text: string): string {
  return text.replace(UNSAFE, (found) => `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function linesOf(text: string): string[] {
  return text.replace(/\r?\n$/, '').split(/\r?\n/);
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
