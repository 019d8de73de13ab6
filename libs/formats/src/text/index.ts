export { cleanText, decodeText } from './decode.js';
export { Lines, type Position } from './lines.js';
export { readSchemaText } from './read.js';
export { jsonSchemaTypeOf, parseLeniently } from './recognize.js';
