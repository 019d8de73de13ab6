import { expect, it } from '@jest/globals';
import { outline } from './outline.js';
import { compiled } from './testing/compile.js';

it('outlines a file from its comments', async () => {
  const schema = await compiled(`syntax = "proto3";
// The shop.
package shop;
/**
 * An order.
 * Never changed.
 */
message Order {
  map<string, Line> lines = 1; // By product.
  repeated string notes = 2 [deprecated = true];
  message Line {}
}
service Till { rpc Watch(Order) returns (stream Order.Line); }
enum State { STATE_UNSPECIFIED = 0; }`);
  expect(outline(schema)).toMatchObject({
    namespace: 'shop',
    comment: 'The shop.',
    definitions: [
      {
        name: 'Order',
        comment: 'An order.\nNever changed.',
        line: 8,
        members: [
          { name: 'lines', number: 1, type: 'map<string, Order.Line>', comment: 'By product.' },
          { type: 'repeated string', comment: null, deprecated: true, line: 10 },
        ],
      },
      { kind: 'message', name: 'Order.Line', members: [] },
      { kind: 'service', members: [{ number: null, type: 'Order → stream Order.Line' }] },
      { kind: 'enum', members: [{ name: 'STATE_UNSPECIFIED', number: 0, type: null }] },
    ],
  });
});
