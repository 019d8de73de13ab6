import type { Output } from './output.js';

const TERMINAL_MS = 500;
const LOG_MS = 5000;

/**
 * Says what is going on while `work` takes long: in place on a terminal, and in a log on lines
 * that come ever further apart. `work` may change the text.
 */
export async function withProgress<Result>(
  out: Output,
  text: string,
  work: (update: (text: string) => void) => Promise<Result>,
): Promise<Result> {
  const started = Date.now();
  let nextLogLine = LOG_MS;
  const timer = setInterval(() => {
    const elapsed = Date.now() - started;
    const line = `${text}… ${Math.round(elapsed / 1000)} s`;
    if (out.isInteractive) return out.status(line);
    if (elapsed < nextLogLine) return;
    out.note(line);
    nextLogLine *= 2;
  }, TERMINAL_MS);
  try {
    return await work((next) => (text = next));
  } finally {
    clearInterval(timer);
    out.status();
  }
}
