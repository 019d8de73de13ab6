export const MONEY = `syntax = "proto3";

package acme.common.v1;

// An amount in one currency.
message Money {
  // ISO 4217, such as "EUR".
  string currency_code = 1;
  // In the currency's smallest unit.
  int64 minor_units = 2;
}
`;

export const ORDER = `syntax = "proto3";

// What checkout tells the rest of the platform.
package acme.orders.v1;

import "acme/money.proto";
import "google/protobuf/timestamp.proto";

/* An order that a customer has paid for.
   It is written once, and keyed by its id. */
message Order {
  // Unique across all shops.
  string id = 1;
  string customer_id = 2;
  repeated LineItem items = 3;
  // Tax and delivery included.
  acme.common.v1.Money total = 4;
  Status status = 5;
  google.protobuf.Timestamp placed_at = 6;
  // Use the promotions service.
  string coupon = 7 [deprecated = true];
}

// One product, in some quantity.
message LineItem {
  string sku = 1;
  int32 quantity = 2;
}

enum Status {
  STATUS_UNSPECIFIED = 0;
  // Paid, and not yet packed.
  STATUS_PLACED = 1;
  STATUS_SHIPPED = 2;
}

service OrderService {
  // Sends the order again each time that it changes.
  rpc Watch(Order) returns (stream Order);
}
`;

/** Adds lines to the first message of a file. */
export function extended(file: string, ...lines: string[]): string {
  return file.replace(/^\}/m, `${lines.map((line) => `  ${line}\n`).join('')}}`);
}

export function importing(path: string, type: string, name: string): string {
  return `syntax = "proto3";

package acme.${name.toLowerCase()}.v1;

import "${path}";

message ${name} {
  string id = 1;
  ${type} source = 2;
}
`;
}

export const PAGE_VIEW = JSON.stringify(
  {
    type: 'record',
    name: 'PageView',
    namespace: 'acme.analytics',
    doc: 'One page, seen once.',
    fields: [
      { name: 'url', type: 'string', doc: 'Without its query.' },
      { name: 'customerId', type: ['null', 'string'], default: null },
    ],
  },
  null,
  2,
);

export const CONSENT = JSON.stringify(
  {
    title: 'Consent',
    description: 'What a customer has agreed to.',
    type: 'object',
    properties: { marketing: { type: 'boolean', description: 'May be sent offers.' } },
    additionalProperties: false,
  },
  null,
  2,
);
