import { expect, it } from '@jest/globals';
import { protobufFormat } from './index.js';

it('finds the imports that need a contract, with their places', () => {
  const text = `// import "comment";
option java_package = "import 'string'";
/* 😀 */ import public 'a' "\\x2eproto";
import "google/protobuf/any.proto"; import /* why */ weak "b";
message A { string import = 1; }
import "unclosed`;
  expect(protobufFormat.importsOf(text)).toEqual([
    { name: 'a.proto', line: 3, column: 9 },
    { name: 'b', line: 4, column: 37 },
  ]);
});
