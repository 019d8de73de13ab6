export { ConfluentModule } from './confluent.module.js';
export { answerConfluentError, errorCodeOf } from './errors.js';
export { LenientJsonReader } from './lenient-json-reader.js';
export { readSchemaRequest } from './requests.js';
