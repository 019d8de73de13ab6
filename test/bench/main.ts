import fs from 'node:fs';
import os from 'node:os';
import { parseArgs } from 'node:util';
import type { BenchOptions } from './support/servers.js';

const NAMES = fs
  .readdirSync(new URL('.', import.meta.url))
  .flatMap((file) => /^(?!main\.)(.+)\.js$/.exec(file)?.[1] ?? []);

function readArguments(): { names: string[]; options: BenchOptions } {
  try {
    const { values, positionals } = parseArgs({
      options: { peer: { type: 'string' } },
      allowPositionals: true,
    });
    const unknown = positionals.find((name) => !NAMES.includes(name));
    if (unknown !== undefined) throw new Error(`There is no benchmark "${unknown}".`);
    const peer = values.peer === undefined ? undefined : new URL(values.peer);
    return { names: positionals.length > 0 ? positionals : NAMES, options: { peer } };
  } catch (error) {
    console.error((error as Error).message);
    console.error(`Usage: npm run bench -- [--peer URL] [${NAMES.join(' ')}]`);
    return process.exit(2);
  }
}

const { names, options } = readArguments();
const [load] = os.loadavg();
console.log(
  `Node ${process.versions.node}, ${os.availableParallelism()} cores (${os.cpus()[0]?.model}), ` +
    `load ${load.toFixed(1)}`,
);
for (const name of names) {
  console.log(`\n== ${name}`);
  try {
    await (await import(`./${name}.js`)).run(options);
  } catch (error) {
    console.error(error);
    process.exitCode = 1;
  }
}
console.log(`\nDone in ${Math.round(process.uptime())} s.`);
// A benchmark that failed may have left a server running, which ends with this process.
process.exit();
