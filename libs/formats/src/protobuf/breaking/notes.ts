import {
  fileAnchor,
  STEP,
  type Anchor,
  type Element,
  type Features,
  type Field,
  type FileModel,
  type Range,
} from '../model/index.js';
import { both, differ, type Note, type Pair } from './check.js';

/** How a file sets each feature for all that it declares, and where that statement lies. */
const FILE_FEATURES: Record<keyof Features, { option: string; paths: string[] }> = {
  fieldPresence: { option: 'features.field_presence', paths: ['8.50.1'] },
  enumType: { option: 'features.enum_type', paths: ['8.50.2'] },
  utf8Validation: { option: 'features.utf8_validation', paths: ['8.50.4'] },
  messageEncoding: { option: 'features.message_encoding', paths: ['8.50.5'] },
  jsonFormat: { option: 'features.json_format', paths: ['8.50.6'] },
  cppStringType: { option: 'features.(pb.cpp).string_type', paths: ['8.50.1000.2'] },
  javaUtf8Validation: {
    option: 'features.(pb.java).utf8_validation',
    paths: ['8.50.1001.2', '8.27'],
  },
};

export function fieldLabel({ isExtension, fullName, number }: Field): string {
  return `${isExtension ? 'Extension' : 'Field'} ${fullName} = ${number}`;
}

export function fieldKey({ owner, number }: Field): string {
  return `${owner}#${number}`;
}

/** The fields as their author sees them: a map's key and value stand for the map. */
export function asWritten({ before, after }: Pair<Field>): Pair<Field> {
  const written = (field: Field): Field =>
    (field.parent?.isMapEntry ? field.parent.declaredBy : undefined) ?? field;
  return { before: written(before), after: written(after) };
}

/** Editions write reserved names bare, and the older syntaxes in quotes. */
export function reservedName({ syntax }: FileModel, name: string): string {
  return syntax === 'editions' ? `reserved ${name};` : `reserved "${name}";`;
}

export function rangeText([first, last]: Range): string {
  return first === last ? `${first}` : `${first} to ${last}`;
}

const ITEMS_SHOWN = 8;

/** The first few, and how many more there are. */
export function listed(items: readonly string[]): string {
  const more = items.length - ITEMS_SHOWN;
  return items.slice(0, ITEMS_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

/** The statement that a file opens with. */
function syntaxStatement({ syntax, descriptor }: FileModel): string {
  const edition = descriptor.edition?.replace('EDITION_', '');
  return syntax === 'editions' ? `edition = "${edition}";` : `syntax = "${syntax}";`;
}

export function syntaxNote(files: Pair<FileModel>): Note {
  const [from, to] = [syntaxStatement(files.before), syntaxStatement(files.after)];
  return {
    cause: `${files.after.path}:${from}>${to}`,
    at: fileAnchor(files.after, STEP.file.syntax),
    message: `The file changed from \`${from}\` to \`${to}\`, and the defaults of its definitions with it.`,
    fix: `Keep \`${from}\`.`,
  };
}

/** Where the elements only follow a feature of their files, the cause is the file's one line. */
export function fileWideNote(
  pair: Pair<Anchor & { features: Features }>,
  feature: keyof Features,
): Note | undefined {
  const files = { before: pair.before.file, after: pair.after.file };
  const follows = both(pair, ({ features, file }) => features[feature] === file.features[feature]);
  if (!follows || !differ(files, ({ features }) => features[feature])) return undefined;
  if (differ(files, syntaxStatement)) return syntaxNote(files);

  const [from, to] = [files.before.features[feature], files.after.features[feature]];
  // Before editions, one option alone changes a feature.
  const [option, old, now] =
    files.after.syntax === 'editions'
      ? [FILE_FEATURES[feature].option, from, to]
      : ['java_string_check_utf8', from === 'VERIFY', to === 'VERIFY'];
  return {
    cause: `${files.after.path}:${option}:${old}>${now}`,
    at: fileAnchor(files.after, ...FILE_FEATURES[feature].paths),
    message: `The file's ${option} changed from ${old} to ${now}, for every definition that does not set its own.`,
    fix: `Set \`option ${option} = ${old};\` on the file.`,
  };
}

/** For a message or an enum whose feature changed. */
export function featureNote(
  pair: Pair<Element & { features: Features }>,
  feature: keyof Features,
): Note {
  const { before, after } = pair;
  const { option } = FILE_FEATURES[feature];
  const [from, to] = [before.features[feature], after.features[feature]];
  return (
    fileWideNote(pair, feature) ?? {
      cause: `${after.fullName}:${option}:${from}>${to}`,
      at: after,
      message: `The ${option} of ${after.fullName} changed from ${from} to ${to}.`,
      fix:
        after.file.syntax === 'editions'
          ? `Set \`option ${option} = ${from};\` in ${after.localName}.`
          : `Keep \`${syntaxStatement(before.file)}\` and the option in ${after.localName}.`,
    }
  );
}
