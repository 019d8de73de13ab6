import type { Rendering, Schema } from '../types.js';
import { withPlainExponents } from './clients/java-text.js';
import { descriptorOf } from './descriptor.js';
import { Symbols } from './meaning/symbols.js';
import { toTree } from './meaning/to-tree.js';
import { printAsConfluent, withoutExtensions } from './syntax/confluent-layout.js';
import { parse } from './syntax/parse.js';
import { FILE_FIELD, withoutFields } from './wire.js';

export function render(schema: Schema, rendering: Rendering): string {
  switch (rendering) {
    case 'normalized':
      return printAsConfluent(
        toTree(new Symbols(descriptorOf(schema), schema.imports), 'normalized'),
      );
    case 'serialized':
      return withoutFields(schema.artifact, FILE_FIELD.sourceCodeInfo).toString('base64');
    case 'ignore_extensions':
      return withPlainExponents(printAsConfluent(withoutExtensions(parse(schema.canonical))));
    case 'resolved':
      return schema.canonical;
  }
}
