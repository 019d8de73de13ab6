import { createSchemaEngine, type Schema, type SchemaEngine } from '#libs/formats';
import {
  bufBreaking,
  withPairsOnDisk,
} from '../../libs/formats/src/protobuf/breaking/testing/buf.js';
import { interleaved, median, millisecondsOf, report, shown } from './support/figures.js';

const ROUNDS = { warmUp: 5, rounds: 15 };
const LINES_IN_A_MESSAGE = 9;

type Task = () => unknown;

/** Checking a new version against a stored one, beside `buf breaking` on the same two files. */
export async function run(): Promise<void> {
  const engine = createSchemaEngine();
  try {
    for (const lines of [20, 1000]) await againstBuf(engine, lines);
    await growth(engine, 1000);
  } finally {
    await engine.close();
  }
}

async function againstBuf(engine: SchemaEngine, lines: number): Promise<void> {
  const [ours, buf] = await withPairsOnDisk([versionsOf(lines)], async (folder) =>
    medians([await checker(engine, lines), () => expectBreaks(bufBreaking(folder))]),
  );
  const what = `${shown(lines)} lines in ${shown(ours)} ms; buf breaking ${shown(buf)} ms`;
  report(what, buf / ours, 'times as fast', { atLeast: 4 });
}

async function growth(engine: SchemaEngine, lines: number): Promise<void> {
  const [small, large] = await medians([
    await checker(engine, lines),
    await checker(engine, lines * 10),
  ]);
  const what = `${shown(lines)} to ${shown(lines * 10)} lines, ${shown(small)} to ${shown(large)} ms`;
  report(what, large / small, 'times', { atMost: 12 });
}

/** The later version changes a field's type, so both tools have a finding to place. */
function versionsOf(lines: number): { before: string; after: string } {
  const messages = Array.from(
    { length: Math.round((lines - 2) / LINES_IN_A_MESSAGE) },
    (_, index) => `// One step in the life of an order.
message Step${index} {
  string id = 1;
  int64 amount = 2;
  repeated string tags = 3;
  optional bool urgent = 4;
  Step${Math.floor(index / 2)} cause = 5;
}
`,
  );
  const before = ['syntax = "proto3";', 'package shop.v1;', ...messages].join('\n');
  return { before, after: before.replace('int64 amount', 'string amount') };
}

let checks = 0;

async function checker(engine: SchemaEngine, lines: number): Promise<Task> {
  const { before, after } = versionsOf(lines);
  const stored = await compile(engine, before);
  return async () => {
    // No text is checked twice, so no cache knows it.
    const submitted = await compile(engine, `${after}// Check ${checks++}\n`);
    expectBreaks((await engine.compare(stored, submitted, { direction: 'backward' })).breaks);
  };
}

async function compile(engine: SchemaEngine, text: string): Promise<Schema> {
  const [result] = await engine.compile([
    { schemaType: 'PROTOBUF', path: 'shop.proto', text, imports: [] },
  ]);
  if (!result.ok)
    throw new Error(`The benchmark's file does not compile: ${result.errors[0].message}`);
  return result.schema;
}

function expectBreaks(findings: unknown[]): void {
  if (findings.length === 0) throw new Error('The changed type went unnoticed.');
}

async function medians(tasks: Task[]): Promise<number[]> {
  const timed = tasks.map((task) => () => millisecondsOf(task));
  return (await interleaved(timed, ROUNDS)).map(median);
}
