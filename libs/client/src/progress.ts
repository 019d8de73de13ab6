import { failureOf, readJson } from './answers.js';
import type { Progress } from './options.js';

export const LINES = 'application/x-ndjson';

/** Reads an answer that may come as lines of JSON: progress, and then the real status and body. */
export async function readWithProgress<Answer>(
  response: Response,
  url: string,
  onProgress: (progress: Progress) => void,
): Promise<Answer> {
  if (!response.body || !response.headers.get('content-type')?.startsWith(LINES)) {
    return readJson(response, url);
  }
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let read = await reader.read(); !read.done; read = await reader.read()) {
    const [first = '', ...more] = read.value.split('\n');
    rest += first;
    for (const next of more) {
      const line = JSON.parse(rest) as { progress?: Progress; status: number; body: Answer };
      rest = next;
      if (line.progress) onProgress(line.progress);
      else if (line.status < 300) return line.body;
      else throw await failureOf(Response.json(line.body, { status: line.status }), url);
    }
  }
  throw new Error('the answer broke off');
}
