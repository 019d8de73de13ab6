const LINES_IN_A_MESSAGE = 9;

let made = 0;

/** A file of about that many lines. No two are alike, so no cache knows one, and all are compatible. */
export function newContract(lines = 20): string {
  const messages = Array.from(
    { length: Math.round((lines - 2) / LINES_IN_A_MESSAGE) },
    (_, index) => `// One order, as the shop sees it.
message Order${index} {
  string id = 1;
  string customer = 2;
  int64 total_cents = 3;
  repeated string items = 4;
  bool is_gift = 5;
}
`,
  );
  const option = `option go_package = "shop/${process.pid}/${made++}";`;
  return ['syntax = "proto3";', `package shop.v1; ${option}`, ...messages].join('\n');
}
