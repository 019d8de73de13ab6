// Runs on `npm install`, on `npm pack`, and when the package is installed from a Git URL.
import { hasBuildTools, installDependencies } from './install.js';

// A global install from Git brings no dev dependencies, but there is no dist/ without them.
if (!hasBuildTools()) installDependencies();
await import('./build.js');
