export * from './digest.js';
export * from './engine.js';
export * from './types.js';
export { createSchemaEngine, type EngineOptions } from './engine/create-engine.js';
export { importsOf } from './formats.js';
export { BUILT_IN_PROTOS } from './protobuf/built-ins.js';
export { protocPath } from './protobuf/compiler/protoc.js';
export { LINT_RULES } from './protobuf/lint/index.js';
export { cleanText, decodeText } from './text/decode.js';
