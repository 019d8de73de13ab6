import { beforeAll, describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { descriptorOf } from '../descriptor.js';
import { render } from '../render.js';
import {
  descriptorIndexes,
  javaIndexes,
  javascriptIndexes,
  printedByJava,
} from '../testing/clients.js';
import { compiled, compiledAll } from '../testing/compile.js';
import { javaFingerprints } from './java-fingerprints.js';
import { FILE_LAYOUT, Layouts } from './layouts.js';
import { layoutsFor, renderLayout } from './message-indexes.js';

const SEED = 20261221;

/** A member has two places: in the reviewed file, and in a copy that has its fields elsewhere. */
const membersOf = (depth) =>
  fc.array(
    fc.record({
      kind: fc.constantFrom('message', 'message', 'message', 'map', 'map', 'map', 'group'),
      elsewhere: fc.nat(5),
      members: depth === 0 ? fc.constant([]) : membersOf(depth - 1),
    }),
    { maxLength: depth === 0 ? 2 : 4, size: 'max' },
  );

function bodyOf(members, isMoved) {
  const lines = members.map(({ kind, members: inner, elsewhere }, index) => ({
    place: isMoved && kind === 'map' ? elsewhere - 0.5 : index,
    text: {
      message: () => `message M${index} { ${bodyOf(inner, isMoved)} }`,
      map: () => `map<string, int32> m_${index} = ${index + 1};`,
      group: () => `optional group G${index} = ${index + 1} { optional bool on = 1; }`,
    }[kind](),
  }));
  return lines
    .sort((a, b) => a.place - b.place)
    .map(({ text }) => text)
    .join('\n');
}

const base64 = (schema) => render(schema, 'serialized');

/** What each producer sends, and the indexes that it writes, given the file it was built from. */
const PRODUCERS = {
  java: ({ artifact }) => {
    const text = printedByJava(artifact);
    return { sent: { text, normalize: false }, indexes: javaIndexes(text) };
  },
  'java with normalize.schemas': ({ artifact }) => {
    const text = printedByJava(artifact);
    return { sent: { text, normalize: true }, indexes: javaIndexes(text, true) };
  },
  python: (file) => ({
    sent: { text: base64(file), normalize: false },
    indexes: descriptorIndexes(file.artifact),
  }),
  javascript: (file) => ({
    sent: { text: base64(file), normalize: false, client: 'javascript' },
    indexes: javascriptIndexes(file.artifact),
  }),
  go: (file) => ({
    sent: { text: file.canonical, normalize: false, client: 'go' },
    indexes: descriptorIndexes(file.artifact),
  }),
};

/** The indexes that each consumer reads by. Go's are protoc's, for the text that Go is served. */
async function consumersOf(choices) {
  const served = ({ schema, layout }, serialized, client) => {
    if (layout === 'stored' && client !== 'go')
      return serialized ? base64(schema) : schema.canonical;
    return renderLayout(schema, schema, { layout, serialized, client });
  };
  const forGo = await compiledAll(choices.map((choice) => served(choice, false, 'go')));
  return choices.map((choice, index) => ({
    java: javaIndexes(served(choice, false)),
    python: descriptorIndexes(Buffer.from(served(choice, true), 'base64')),
    javascript: javascriptIndexes(Buffer.from(served(choice, true, 'javascript'), 'base64')),
    go: descriptorIndexes(forGo[index].artifact),
  }));
}

/** A group is a field's value. Only Java's producers get an id by which it can be a record. */
function misreadings(choices, consumers, producer) {
  return choices.flatMap(({ schema, layout, indexes }, index) =>
    Object.entries(consumers[index]).flatMap(([consumer, read]) =>
      [...indexes]
        .filter(([, name]) => !/G\d$/.test(name) || (producer === 'java' && layout !== FILE_LAYOUT))
        .filter(([path, name]) => read.get(path) !== name)
        .map(([path, name]) => ({ file: schema.text, layout, consumer, name, as: read.get(path) })),
    ),
  );
}

describe('a record decodes as the message that was written', () => {
  const shapes = fc.sample(fc.tuple(membersOf(1), membersOf(0)), { seed: SEED, numRuns: 120 });
  const filesWith = (isMoved) =>
    compiledAll(
      shapes.map(
        ([a, b], index) =>
          `package p${index}; message A { ${bodyOf(a, isMoved)} } message B { ${bodyOf(b, isMoved)} }`,
      ),
    );
  let reviewed, moved;
  beforeAll(async () => ([reviewed, moved] = await Promise.all([false, true].map(filesWith))));

  const choicesOf = (producer, files) =>
    reviewed.map((schema, index) => {
      const { sent, indexes } = PRODUCERS[producer](files[index]);
      return { schema, indexes, layout: layoutsFor(schema, schema, sent)[0] };
    });

  it.each(Object.keys(PRODUCERS))('by %s, from the reviewed file', async (producer) => {
    const choices = choicesOf(producer, reviewed);
    const layouts = new Set(choices.map(({ layout }) => layout));

    expect([layouts.has('stored'), layouts.size > 2, layouts.has(undefined)]).toEqual([
      true,
      true,
      false,
    ]);
    expect(misreadings(choices, await consumersOf(choices), producer)).toEqual([]);
  });

  it.each(['java', 'python'])('by %s, from a file with its maps elsewhere', async (producer) => {
    const choices = choicesOf(producer, moved).filter(({ layout }) => layout !== undefined);

    expect(choices.length).toBeGreaterThan(100);
    expect(misreadings(choices, await consumersOf(choices), producer)).toEqual([]);
  });

  it('under the id of a text that Java registered itself', async () => {
    const withoutGroups = reviewed.filter(({ text }) => !text.includes('group'));
    const texts = withoutGroups.map(({ artifact }) => printedByJava(artifact));
    const stored = await compiledAll(texts, { fromClient: true });

    stored.forEach((schema, index) => {
      const sent = { text: texts[index], normalize: false };
      expect(layoutsFor(schema, schema, sent)).toEqual(['stored']);
      expect(descriptorIndexes(schema.artifact)).toEqual(javaIndexes(texts[index]));
    });
  });

  it('and the text of a layout finds its contract again', async () => {
    const choices = choicesOf('java', reviewed).filter(({ layout }) => layout !== 'stored');
    const texts = choices.map(({ schema, layout }) =>
      renderLayout(schema, schema, { layout, serialized: false }),
    );
    const sentBack = await compiledAll(texts, { fromClient: true });

    choices.forEach(({ schema }, index) =>
      expect(javaFingerprints(schema, texts[index])).toContain(sentBack[index].fingerprint),
    );
  });

  it('and a text as people write it gets the stored id', () => {
    for (const schema of reviewed) {
      for (const text of [schema.text, schema.canonical]) {
        expect(layoutsFor(schema, schema, { text, normalize: false })).toEqual(['stored']);
      }
    }
  });
});

it("a layout's number never changes its meaning", async () => {
  const listed = async (text) => {
    const layouts = new Layouts(descriptorOf(await compiled(text)));
    return Array.from({ length: FILE_LAYOUT + 1 }, (_, number) => {
      const { nesting, groupsAsMessages } = layouts.get(number) ?? {};
      const slots = [...(nesting ?? [])].filter(([parent, all]) => parent && all.length > 0);
      const words = slots.map(([, all]) => all.map((slot) => slot ?? '_').join(''));
      return nesting ? `${number}:${words.join('/')}${groupsAsMessages ? '!' : ''}` : [];
    })
      .flat()
      .join(' ');
  };
  const MAP = 'map<bool, bool> m = 1;';

  expect(
    await listed(
      `message Y { message C {} ${MAP} } message X { message A {} ${MAP} message B {} }`,
    ),
  ).toBe('0:_AB/_C 1:AB/C 2:A_B/C 3:_AB/C 4:AB/_C 5:A_B/_C 6:_AB/_C 90:C_/A_B');
  expect(await listed('message X { message A {} optional group G = 1 {} }')).toBe(
    '0:GA 1:GA! 2:AG 3:AG! 4:GA 5:GA! 90:AG',
  );
});
