// Runs before `npm start` and `npm test`, so that both work on a fresh clone and after a pull.
import { installDependencies, matchesLockfile } from './install.js';

const [major, minor] = process.versions.node.split('.').map(Number);
if (major < 20 || (major === 20 && minor < 19)) {
  console.error(`This is Node ${process.versions.node}. Install Node 20.19 or later.`);
  process.exit(1);
}

if (!matchesLockfile()) installDependencies();
await import('./build.js');
