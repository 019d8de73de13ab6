import { printAsConfluent } from '../protobuf/syntax/confluent-layout.js';
import { parse } from '../protobuf/syntax/parse.js';
import { quote, takeString } from '../protobuf/syntax/strings.js';
import { Cursor } from '../protobuf/syntax/tokens.js';
import { only, type Option, type Statement, type Value } from '../protobuf/syntax/tree.js';
import type { Entity, TaggableDocument } from './entity.js';

const META_IMPORT = '"confluent/meta.proto"';
const MESSAGE_META = '(confluent.message_meta)';
const FIELD_META = '(confluent.field_meta)';

export function protobufDocument(text: string): TaggableDocument {
  const file = parse(text);
  const packageName = only(file, 'package')[0]?.value;
  return {
    entities: [...entitiesIn(file, packageName === undefined ? [''] : ['', `${packageName}.`])],
    print() {
      const printed = printAsConfluent(file);
      const isUsed = printed.includes(MESSAGE_META) || printed.includes(FIELD_META);
      if (!isUsed || only(file, 'import').some(({ value }) => value === META_IMPORT))
        return printed;
      return printAsConfluent([...file, { kind: 'import', value: META_IMPORT }]);
    },
  };
}

/** `Order.Line` and `Order.Line.sku`, with or without the package. */
function* entitiesIn(body: Statement[], scopes: string[]): Generator<Entity> {
  for (const message of only(body, 'message')) {
    const paths = scopes.map((scope) => scope + message.name);
    yield {
      type: 'sr_record',
      paths,
      tags: () => tagsIn(only(message.body, 'option'), MESSAGE_META),
      setTags(tags) {
        const options = withTags(only(message.body, 'option'), MESSAGE_META, tags);
        message.body = [
          ...options.map((option): Statement => ({ ...option, kind: 'option' })),
          ...message.body.filter(({ kind }) => kind !== 'option'),
        ];
      },
    };
    const inOneofs = only(message.body, 'oneof').flatMap((oneof) => oneof.body);
    for (const field of only([...message.body, ...inOneofs], 'field')) {
      yield {
        type: 'sr_field',
        paths: paths.map((path) => `${path}.${field.name}`),
        tags: () => tagsIn(field.options, FIELD_META),
        setTags: (tags) => void (field.options = withTags(field.options, FIELD_META, tags)),
      };
    }
    yield* entitiesIn(
      message.body,
      paths.map((path) => `${path}.`),
    );
  }
}

/** They are written as `(meta) = {tags: ["A"]}` or as `(meta).tags = "A"`. */
function tagsIn(options: Option[], meta: string): string[] {
  return options
    .flatMap(({ name, value }) => {
      if (name === `${meta}.tags`) return value;
      return name === meta && value instanceof Map ? (value.get('tags') ?? []) : [];
    })
    .flatMap((value) =>
      typeof value === 'string' ? takeString(new Cursor(value)).toString() : [],
    );
}

function withTags(options: Option[], meta: string, tags: string[]): Option[] {
  const whole = options.find(({ name }) => name === meta)?.value;
  const members = new Map<string, Value>(whole instanceof Map ? whole : []);
  const literals = tags.map((tag) => quote(Buffer.from(tag)));
  if (tags.length === 0) members.delete('tags');
  else members.set('tags', literals);
  const others = options.filter(({ name }) => name !== meta && name !== `${meta}.tags`);
  const parts = others.filter(({ name }) => name.startsWith(`${meta}.`));
  return [
    ...others.filter((option) => !parts.includes(option)),
    // protoc takes a whole message only before its parts.
    ...(members.size > 0 ? [{ name: meta, value: members }] : []),
    ...parts,
  ];
}
