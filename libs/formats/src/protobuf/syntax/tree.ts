// A .proto file as it is written, without comments. Names and literals are ready to print.

export type Value = string | Value[] | Map<string, Value>;

export interface Option {
  /** Such as `deprecated` or `(acme.owner).team`. */
  name: string;
  value: Value;
}

export interface Block {
  kind: 'message' | 'enum' | 'oneof' | 'service' | 'extend';
  name: string;
  /** `export` or `local`. */
  visibility?: string;
  body: Statement[];
}

export interface Field {
  kind: 'field';
  label?: string;
  /** Such as `string`, `.acme.Order`, `map<string, Order>` or `group`. */
  type: string;
  name: string;
  number: number;
  options: Option[];
  /** Of a group. */
  body?: Statement[];
}

export interface Ranges {
  kind: 'reserved' | 'extensions';
  /** Such as `4`, `9 to max` or `"name"`. */
  items: string[];
  options: Option[];
}

export type Statement = { span?: { start: number; end: number } } & (
  | Block
  | Field
  | Ranges
  | { kind: 'syntax' | 'edition' | 'package'; value: string }
  | { kind: 'import'; modifier?: string; value: string }
  | ({ kind: 'option' } & Option)
  | { kind: 'value'; name: string; number: number; options: Option[] }
  | { kind: 'rpc'; name: string; request: string; response: string; body: Statement[] }
);

export type StatementOf<Kind> = Statement & { kind: Kind };

export function only<Kind extends Statement['kind']>(
  body: readonly Statement[],
  ...kinds: Kind[]
): StatementOf<Kind>[] {
  // `flatMap` is slow, and this runs a dozen times for each message.
  const found: Statement[] = [];
  for (const kind of kinds) for (const each of body) if (each.kind === kind) found.push(each);
  return found as StatementOf<Kind>[];
}

export function* walk(body: readonly Statement[]): Generator<Statement> {
  for (const statement of body) {
    yield statement;
    if ('body' in statement && statement.body) yield* walk(statement.body);
  }
}
