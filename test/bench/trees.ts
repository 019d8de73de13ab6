import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { BUF } from '../../libs/formats/src/protobuf/breaking/testing/buf.js';
import { googleProtos } from '../support/google-protos.js';
import { startProduct } from '../support/product.js';
import { Workspace } from '../support/workspace.js';
import { interleaved, median, millisecondsOf, report, shown } from './support/figures.js';
import { startDurablePostgres, untilOpened } from './support/servers.js';

const ROUNDS = { warmUp: 1, rounds: 5 };
const FOLDERS = ['api', 'rpc', 'type', 'longrunning', 'cloud/dialogflow', 'cloud/aiplatform/v1'];
const EDITED = 'google/cloud/aiplatform/v1/encryption_spec.proto';

/** One field added to a real tree, from its check to its pull, beside `buf breaking`. */
export async function run(): Promise<void> {
  const postgres = await startDurablePostgres();
  const server = await startProduct('serve', { ...postgres.env, POSTGRES_DATABASE: 'trees' });
  const user = new Workspace({ CONTRACTS_URL: server.url });
  try {
    const files = googleProtos(FOLDERS.map((folder) => `google/${folder}`));
    for (const dir of ['old', 'new']) user.write(dir, files);
    const first = await user.json('push old');
    await untilOpened(server, first.id);
    await user.ok(`approve ${first.id}`);

    let [text, number, proposal] = [files[EDITED], 100, 0];
    const addField = () => {
      text = text.replace(/}\s*$/, `  string added_${++number} = ${number};\n}\n`);
      user.write('new', { [EDITED]: text });
    };
    const steps = {
      'buf breaking': () =>
        execFileSync(BUF, ['breaking', 'new', '--against', 'old'], { cwd: user.root }),
      check: () => user.ok('check new'),
      push: async () => (proposal = (await user.json('push new')).id),
      merge: async () => assert.equal((await user.json(`approve ${proposal}`)).state, 'merged'),
      pull: () => user.ok(`pull pulled-${number}`),
    };
    const tasks = Object.entries(steps).map(([name, step]) => async () => {
      // Each gets a text that no cache knows.
      if (name === 'check' || name === 'push') addField();
      if (name === 'merge') await untilOpened(server, proposal);
      return millisecondsOf(step);
    });
    const [buf, ...times] = await interleaved(tasks, ROUNDS);
    assert.equal(user.read(`pulled-${number}`)[EDITED], text);
    console.log(`${Object.keys(files).length} files; buf breaking takes ${shown(median(buf))} ms`);
    for (const [index, name] of Object.keys(steps).slice(1).entries()) {
      const ratio = median(times[index].map((time, round) => time / buf[round]));
      const target = name === 'push' ? undefined : { atMost: 0.5 };
      report(`${name} in ${shown(median(times[index]))} ms`, ratio, "of buf's time", target);
    }
  } finally {
    user.remove();
    await server.stop();
    await postgres.close();
  }
}
