import { ArchiveFolder, FILE_COUNT_HEADER, filesIn } from '#libs/archive';
import { UnreachableError } from '#libs/client';
import { count } from '../client/shell/output.js';
import { withProgress } from '../client/shell/progress.js';
import type { Context } from '../client/shell/run.js';
import { asFailure, counted, patience } from './transfer.js';

interface Input {
  dir: string;
  timeout?: number;
}

export async function backup({ client, out }: Context, input: Input): Promise<void> {
  const folder = new ArchiveFolder(input.dir);
  const { registry, files } = await withProgress(out, 'Taking a snapshot', async (update) => {
    folder.occupant();
    const response = await client.request('GET', '/archive', patience(input));
    const total = response.headers.get(FILE_COUNT_HEADER);
    if (total === null || response.body === null) {
      throw new UnreachableError('unexpected-answer', `${response.url} sent no archive.`);
    }
    const sent = filesIn(chunksOf(response.body));
    return folder.replace(counted(sent, (done) => update(`Writing ${done} of ${total} files`)));
  }).catch(asFailure);
  const { id, revision } = registry;
  out.result({ dir: input.dir, registry: id, revision, files: files + 1 }, () => {
    out.line(`Backed up revision ${revision} to ${input.dir}: ${count(files + 1, 'file')}.`);
    out.line('It holds no credentials, so keep API keys and settings elsewhere.');
  });
}

async function* chunksOf(body: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } catch (cause) {
    const message = 'The connection broke, and the folder is as it was.';
    throw new UnreachableError('connection', message, { cause });
  }
}
