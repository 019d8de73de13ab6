import type { Schema } from '../../types.js';
import { base64Descriptor } from '../base64-descriptor.js';
import { descriptorOf } from '../descriptor.js';
import { render } from '../render.js';
import { qualify } from '../syntax/names.js';
import { parse } from '../syntax/parse.js';
import { walk } from '../syntax/tree.js';
import { arrangedDescriptor, arrangedText } from './arrange.js';
import { withPlainExponents, withQuotedBytes } from './java-text.js';
import { FILE_LAYOUT, Layouts, type Layout } from './layouts.js';
import {
  type Nesting,
  nestingOfDescriptor,
  nestingOfText,
  readsAsWritten,
  withoutEntries,
} from './nesting.js';

/** Confluent's clients whose way of counting does not show in what they send. */
export type ClientLanguage = 'go' | 'javascript';

/** What a producer sends to get an id. */
export interface SentSchema {
  text: string;
  normalize: boolean;
  client?: ClientLanguage;
}

/** The number of a layout, or the schema as it is stored. */
export type LayoutChoice = number | 'stored';

export interface Reading {
  layout: LayoutChoice;
  serialized: boolean;
  client?: ClientLanguage;
}

/** A quick test of a canonical text. Where it fails, all clients count alike. */
export function mayCountDifferently(canonical: string): boolean {
  if (/\bgroup /.test(canonical) || canonical.includes('map_entry')) return true;
  return canonical.includes('map<') && canonical.includes(' message ');
}

/**
 * The layouts in which a consumer finds the message that this producer means, best first.
 * `first` is the first schema that had the id of `schema`, whose file gives `FILE_LAYOUT`.
 */
export function layoutsFor(schema: Schema, first: Schema, sent: SentSchema): LayoutChoice[] {
  const stored = new Layouts(descriptorOf(schema));
  const { nesting, groupsAsMessages, isGenerated } = countingOf(sent, schema, stored);
  const uncounted = groupsAsMessages ? undefined : stored.groups;
  const suitsText = readsAsWritten(nesting, nestingOfText(parse(schema.canonical)), uncounted);
  if (suitsText && (!isGenerated || readsAsWritten(nesting, stored.ofFile))) return ['stored'];

  const layouts = new Layouts(descriptorOf(first));
  const fitting = Array.from({ length: FILE_LAYOUT + 1 }, (_, number) => number).filter(
    (number) => {
      const layout = layouts.get(number);
      const suitsGroups = number === FILE_LAYOUT || layout?.groupsAsMessages === groupsAsMessages;
      return layout && suitsGroups && readsAsWritten(nesting, layout.nesting);
    },
  );
  return suitsText ? [...fitting, 'stored'] : fitting;
}

/**
 * A text with `map<…>` comes from a person or a tool, and counts the messages that it declares.
 * Only what is printed from generated code must also suit the readers of a descriptor.
 */
function countingOf(
  { text, normalize, client }: SentSchema,
  schema: Schema,
  stored: Layouts,
): Layout & { isGenerated: boolean } {
  const descriptor = base64Descriptor(text);
  if (descriptor) {
    const all = nestingOfDescriptor(descriptor);
    const nesting = client === 'javascript' ? withoutEntries(all) : all;
    return { nesting, groupsAsMessages: false, isGenerated: true };
  }
  // Go prints all fields first, which hides where its maps stood. They stood where the stored file
  // has them, unless that file is itself what Go printed.
  if (client === 'go' && text !== schema.text) {
    return { nesting: nestingOfSource(schema), groupsAsMessages: false, isGenerated: true };
  }
  const file = parse(withQuotedBytes(text));
  const all = nestingOfText(file);
  const groupsAsMessages = [...all].some(([parent, slots]) =>
    slots.some((slot) => slot !== null && stored.groups.has(qualify(parent, slot))),
  );
  const isWritten = [...walk(file)].some(
    (each) => each.kind === 'field' && (each.body ?? each.type.startsWith('map<')),
  );
  // Without review, `normalize` asks for the id of the normal form, as in Confluent's registry.
  const isNormalForm = normalize && schema.text === render(schema, 'normalized');
  const nesting = normalize && text.includes('map_entry') ? withoutEntries(all) : all;
  return { nesting, groupsAsMessages, isGenerated: !isWritten && !isNormalForm };
}

/** The text or the base64 descriptor that a reader gets. Undefined if the layout does not exist. */
export function renderLayout(schema: Schema, first: Schema, reading: Reading): string | undefined {
  if (reading.layout === 'stored') return withPlainExponents(textForGo(schema));
  const layout = new Layouts(descriptorOf(first)).get(reading.layout);
  if (!layout) return undefined;
  if (!reading.serialized) return withPlainExponents(arrangedText(schema, layout));
  const skipsEntries = reading.client === 'javascript';
  return arrangedDescriptor(schema, layout.nesting, skipsEntries).toString('base64');
}

/**
 * Go compiles the text, so it counts maps, which Confluent's form has before all messages. It
 * refuses an entry that is spelt out.
 */
function textForGo(schema: Schema): string {
  const nesting = nestingOfSource(schema);
  const mapsFirst = new Layouts(descriptorOf(schema)).get(0);
  const isRight = !isSpeltOut(schema) && mapsFirst && readsAsWritten(nesting, mapsFirst.nesting);
  return isRight ? schema.canonical : arrangedText(schema, { nesting, groupsAsMessages: false });
}

/** How code counts that is generated from the file which the schema came from. */
function nestingOfSource(schema: Schema): Nesting {
  return isSpeltOut(schema)
    ? nestingOfText(parse(schema.canonical))
    : nestingOfDescriptor(descriptorOf(schema));
}

function isSpeltOut({ canonical }: Schema): boolean {
  return canonical.includes('option map_entry = true;');
}
