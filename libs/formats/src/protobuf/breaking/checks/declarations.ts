import {
  fileAnchor,
  type Anchor,
  type Element,
  type Enum,
  type Field,
  type FileModel,
  type Message,
} from '../../model/index.js';
import type { Check, Lone, Note } from '../check.js';
import { fieldLabel } from '../notes.js';

/** A declaration that one version lacks, and the file or message that both have around it. */
export interface Declared<T> extends Lone<T, FileModel | Message> {
  /** The other file that declares it now. */
  movedTo?: FileModel;
}

function anchorIn(scope: FileModel | Message): Anchor {
  return 'at' in scope ? scope : fileAnchor(scope);
}

export function removalNote(noun: string, element: Element, at: Anchor): Note {
  return {
    cause: `${element.fullName}:removed`,
    at,
    message: `${noun} ${element.fullName} was removed or renamed.`,
    fix: `Put ${element.localName} back, and mark it \`option deprecated = true;\` instead.`,
  };
}

/** A move has the cause of a removal, so that a waiver for the one covers the other. */
export function departureNote(noun: string, { element, parent, movedTo }: Declared<Element>): Note {
  const note = removalNote(noun, element, anchorIn(parent.after));
  if (!movedTo) return note;
  return {
    ...note,
    message: `${noun} ${element.fullName} moved to "${movedTo.path}".`,
    fix: `Have its users import "${movedTo.path}", or keep ${element.localName} in this file.`,
  };
}

export const messageRemoved: Check<Declared<Message>> = {
  change: 'A message is removed, renamed or moved to another file',
  reason: 'Code names it, and a Kafka record may be of any message of its file.',
  // The message behind a map or a group goes with its field, which has the finding.
  when: ({ element }) => !element.declaredBy,
  rules: [
    { id: 'MESSAGE_NO_DELETE', breaks: ['source'] },
    { id: 'MESSAGE_REMOVED', breaks: ['confluent'], direction: 'backward' },
  ],
  explain: (message) => departureNote('Message', message),
};

export const messageAdded: Check<Declared<Message>> = {
  change: 'A message is added',
  reason: 'A reader of the earlier version cannot decode a record of that message.',
  when: ({ element }) => !element.declaredBy,
  rules: [{ id: 'MESSAGE_REMOVED', breaks: ['confluent'], direction: 'forward' }],
  explain: ({ element }) => ({
    cause: `${element.fullName}:added`,
    at: element,
    message: `Message ${element.fullName} is new, so readers of the earlier version lack it, which forward compatibility forbids.`,
    fix: `Declare ${element.name} in a contract of its own and import it, or set the subject's compatibility to BACKWARD.`,
  }),
};

export const enumRemoved: Check<Declared<Enum>> = {
  change: 'An enum is removed, renamed or moved to another file',
  reason: 'Code names it.',
  rules: [{ id: 'ENUM_NO_DELETE', breaks: ['source'] }],
  explain: (declared) => departureNote('Enum', declared),
};

export const extensionRemoved: Check<Declared<Field>> = {
  change: 'An extension is removed, or moved to another file',
  reason: 'Code names it.',
  rules: [{ id: 'EXTENSION_NO_DELETE', breaks: ['source'] }],
  explain: (extension) => {
    const { element, movedTo } = extension;
    const note = departureNote('Extension', extension);
    if (movedTo) return note;
    return {
      ...note,
      message: `${fieldLabel(element)} of ${element.owner} was removed.`,
      fix: `Put ${element.localName} back, and mark it \`[deprecated = true]\` instead.`,
    };
  },
};
