// Writes test/fixtures/release-traffic.json, from the release's command, client and server.
import fs from 'node:fs';
import { buildRelease, startRelease } from './build.js';
import { useAsReleased } from './session.js';
import { recordTraffic, TRAFFIC } from './traffic.js';

const release = await buildRelease();
const server = await startRelease(release);
const exchanges = await recordTraffic(server.url, (url) => useAsReleased(release, url)).finally(
  server.stop,
);
fs.writeFileSync(TRAFFIC, `[\n${exchanges.map((each) => JSON.stringify(each)).join(',\n')}\n]\n`);
