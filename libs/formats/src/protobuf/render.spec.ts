import { describe, expect, it } from '@jest/globals';
import { render } from './render.js';
import { compiled } from './testing/compile.js';

const lines = (...each: string[]) => `${each.join('\n')}\n`;

const WRITTEN = `// Stock.
syntax = 'proto2'; package depot;
import "google/protobuf/empty.proto"; import "google/protobuf/descriptor.proto";
enum Grade { TOP = 0x2; LOW = 1; }
service Dock { rpc Load(stream Crate) returns (google.protobuf.Empty) {} }
message Crate {
  message Lid { optional int32 size = 1; reserved 5, 2 to 3; }
  oneof place { string bay = 4; }
  optional Grade grade = 2 [default=TOP, (tag).b=1, deprecated=true]; // How good.
  map<string,Lid> lids = 1;
  extensions 100 to max;
}
message Tag { optional int32 b = 1; }
extend google.protobuf.FieldOptions { optional Tag tag = 5000; }`;

describe('the canonical form', () => {
  it("has Confluent's layout, and names as they were written", async () => {
    expect((await compiled(WRITTEN)).canonical).toBe(
      lines(
        'syntax = "proto2";',
        'package depot;',
        '',
        'import "google/protobuf/empty.proto";',
        'import "google/protobuf/descriptor.proto";',
        '',
        'message Crate {',
        '  optional Grade grade = 2 [',
        '    (tag).b = 1,',
        '    deprecated = true,',
        '    default = TOP',
        '  ];',
        '  map<string, Lid> lids = 1;',
        '',
        '  oneof place {',
        '    string bay = 4;',
        '  }',
        '',
        '  extensions 100 to max;',
        '',
        '  message Lid {',
        '    reserved 5, 2 to 3;',
        '  ',
        '    optional int32 size = 1;',
        '  }',
        '}',
        'message Tag {',
        '  optional int32 b = 1;',
        '}',
        'enum Grade {',
        '  TOP = 2;',
        '  LOW = 1;',
        '}',
        '',
        'extend google.protobuf.FieldOptions {',
        '  optional Tag tag = 5000;',
        '}',
        '',
        'service Dock {',
        '  rpc Load (stream Crate) returns (google.protobuf.Empty);',
        '}',
      ),
    );
  });

  it('keeps a map that is spelt out, which the text has as protoc wants it', async () => {
    const fromJava = lines(
      'syntax = "proto3";',
      '',
      'message A {',
      '  repeated .A.ByIdEntry by_id = 1;',
      '',
      '  message ByIdEntry {',
      '    option map_entry = true;',
      '  ',
      '    int32 key = 1;',
      '    .A value = 2;',
      '  }',
      '}',
    );
    const { canonical, text } = await compiled(fromJava, { fromClient: true });
    expect(canonical).toBe(fromJava);
    expect(text).toBe(
      lines('syntax = "proto3";', '', 'message A {', '  map<int32, .A> by_id = 1;', '}'),
    );
  });
});

describe('rendering', () => {
  it('normalizes: sorted, with full names and no proto2 line', async () => {
    const normalized = render(await compiled(WRITTEN), 'normalized');
    expect(normalized).toMatch(/^package depot;\n\nimport "google\/protobuf\/descriptor.proto";\n/);
    expect(normalized).toContain(
      lines(
        '  map<string, .depot.Crate.Lid> lids = 1;',
        '  optional .depot.Grade grade = 2 [',
        '    default = TOP,',
        '    (depot.tag) = {',
        '      b: 1',
        '    },',
        '    deprecated = true',
        '  ];',
      ),
    );
    expect(normalized).toContain(lines('    reserved 2 to 3;', '    reserved 5;'));
    expect(normalized).toContain(lines('  LOW = 1;', '  TOP = 2;'));
  });

  it('leaves out extensions and custom options on request', async () => {
    const text = render(await compiled(WRITTEN), 'ignore_extensions');
    expect(text).not.toMatch(/exten|\(tag\)/);
    expect(text).toContain('deprecated = true');
  });
});
