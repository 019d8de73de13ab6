export * from './content/index.js';
export * from './digest.js';
export * from './engine.js';
export * from './file-names.js';
export * from './types.js';
export { createSchemaEngine, type EngineOptions } from './engine/create-engine.js';
export { importsOf } from './formats.js';
export {
  BUILT_IN_PROTOS,
  builtInText,
  isBuiltIn,
  isCopyOfBuiltIn,
  isWellKnown,
  yieldsToPublishedCopy,
} from './protobuf/built-ins.js';
export { builtInsOf, forwarderTo } from './protobuf/tree-files.js';
export { hasPlaceholders } from './protobuf/clients/arrange.js';
export { LOST_IN_JAVA } from './protobuf/clients/java-fingerprints.js';
export { withEscapedZeroBytes, withPlainExponents } from './protobuf/clients/java-text.js';
export { FILE_LAYOUT } from './protobuf/clients/layouts.js';
export {
  mayCountDifferently,
  type ClientLanguage,
  type Reading,
} from './protobuf/clients/message-indexes.js';
export { protocPath } from './protobuf/compiler/protoc.js';
export { importStatementsOf } from './protobuf/imports.js';
export { LINT_RULES } from './protobuf/lint/index.js';
export { tokensOf } from './protobuf/syntax/tokens.js';
export * from './text/index.js';
export * from './tags/index.js';
