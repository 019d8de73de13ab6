export { ConfluentModule } from './confluent.module.js';
export { answerConfluentError } from './errors.js';
export { LenientJsonReader } from './lenient-json-reader.js';
export { readSchemaRequest } from './requests.js';
export { rewriteConfluentUrl } from './routing.js';
