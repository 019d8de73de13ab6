import { camelCase } from './names.js';
import { parse } from './parse.js';
import { printStatement } from './print.js';
import { only, type Statement, type StatementOf, walk } from './tree.js';

interface Edit {
  start: number;
  end: number;
  text: string;
}

/**
 * Confluent's Java client spells a map out as a repeated `map_entry` message, which protoc
 * refuses. This writes such fields as `map<K, V>` again, and leaves the rest of the text alone.
 */
export function foldMapEntries(text: string): string {
  if (!text.includes('map_entry')) return text;
  let folded = '';
  let copied = 0;
  for (const edit of editsOf(text).sort((a, b) => a.start - b.start)) {
    const kept = text.slice(copied, edit.start);
    // What is removed takes the blank lines before it along, unless a comment would swallow more.
    const endsLine = /^[ \t]*\r?\n/.test(text.slice(edit.end));
    folded += edit.text || !endsLine ? kept + edit.text : kept.trimEnd();
    copied = edit.end;
  }
  return folded + text.slice(copied);
}

function editsOf(text: string): Edit[] {
  try {
    return only([...walk(parse(text))], 'message').flatMap(editsIn);
  } catch {
    // protoc will say what is wrong with the text.
    return [];
  }
}

/** A map whose entry follows a declared message takes the entry's place, and so keeps its index. */
function editsIn(message: StatementOf<'message'>): Edit[] {
  const nested = only(message.body, 'message');
  // Java starts the name in lower case where it has made the entry up from a text.
  const byName = new Map(nested.map((each) => [camelCase(`_${each.name}`), each]));
  const firstDeclared = nested.find(({ body }) => !mapTypeOf(body))?.span?.start ?? Infinity;
  return only(message.body, 'field').flatMap((field) => {
    const entry = byName.get(camelCase(`_${field.name}_entry`));
    const type = entry && mapTypeOf(entry.body);
    if (!type || !entry.span || !field.span || field.label !== 'repeated') return [];
    const refersToEntry =
      field.type === entry.name || `.${field.type}`.endsWith(`.${message.name}.${entry.name}`);
    if (!refersToEntry) return [];
    const [kept, removed] =
      entry.span.start > firstDeclared ? [entry.span, field.span] : [field.span, entry.span];
    return [
      { ...kept, text: printStatement({ ...field, label: undefined, type }, () => '') },
      { ...removed, text: '' },
    ];
  });
}

function mapTypeOf(body: Statement[]): string | undefined {
  const [option] = only(body, 'option');
  const [key, value] = only(body, 'field');
  const isEntry = body.length === 3 && option?.name === 'map_entry' && option.value === 'true';
  if (!isEntry || key?.name !== 'key' || value?.name !== 'value') return undefined;
  const isPlain = [key, value].every(
    ({ number, label = 'optional' }, index) => number === index + 1 && label === 'optional',
  );
  return isPlain ? `map<${key.type}, ${value.type}>` : undefined;
}
