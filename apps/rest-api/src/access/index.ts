export { AccessModule } from './access.module.js';
export { corsOptions } from './browsers.js';
export { httpsOptions, installAccess } from './install.js';
export { callerOf, CurrentCaller, Needs } from './routes.js';
