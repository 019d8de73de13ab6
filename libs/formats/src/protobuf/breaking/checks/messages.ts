import { subtractRanges, type Enum, type Message, type Range } from '../../model/index.js';
import { JSON_AND_SOURCE, type Check, type Lone, type Pair } from '../check.js';
import { featureNote, rangeText } from '../notes.js';

/** Nested types that only follow the message around them leave the finding to it. */
export function losesJsonSupport({ before, after }: Pair<Message | Enum>): boolean {
  const weakened = (from?: Message | Enum, to?: Message | Enum): boolean =>
    from?.features.jsonFormat === 'ALLOW' && to?.features.jsonFormat === 'LEGACY_BEST_EFFORT';
  return weakened(before, after) && !weakened(before.parent, after.parent);
}

const jsonFormatWeakened: Check<Pair<Message>> = {
  change: 'A message goes from full to best-effort JSON support',
  reason: 'Its JSON names may then clash.',
  when: losesJsonSupport,
  rules: [{ id: 'MESSAGE_SAME_JSON_FORMAT', breaks: JSON_AND_SOURCE }],
  explain: (messages) => featureNote(messages, 'jsonFormat'),
};

const accessorRemoved: Check<Pair<Message>> = {
  change: 'A message turns `no_standard_descriptor_accessor` on',
  reason: 'Its generated `descriptor()` goes.',
  when: ({ before, after }) => before.hasDescriptorAccessor && !after.hasDescriptorAccessor,
  rules: [{ id: 'MESSAGE_NO_REMOVE_STANDARD_DESCRIPTOR_ACCESSOR', breaks: ['source'] }],
  explain: ({ after }) => ({
    cause: `${after.fullName}:no_standard_descriptor_accessor`,
    at: after,
    message: `Message ${after.fullName} no longer generates its descriptor accessor.`,
    fix: `Remove option no_standard_descriptor_accessor from ${after.localName}.`,
  }),
};

export const MESSAGE_CHECKS = [jsonFormatWeakened, accessorRemoved];

export function lostExtensionRanges(parent: Pair<Message>): Lone<Range, Message>[] {
  const lost = subtractRanges(parent.before.extensionRanges, parent.after.extensionRanges);
  return lost.map((element) => ({ element, parent }));
}

export const extensionRangeRemoved: Check<Lone<Range, Message>> = {
  change: 'An extension range shrinks or goes',
  reason: 'Files that extend the message stop compiling.',
  rules: [{ id: 'EXTENSION_MESSAGE_NO_DELETE', breaks: ['source'] }],
  explain: ({ element, parent: { after } }) => ({
    cause: `${after.fullName}:extensions ${rangeText(element)}`,
    at: after,
    message: `Message ${after.fullName} no longer takes extensions ${rangeText(element)}.`,
    fix: `Add \`extensions ${rangeText(element)};\` to ${after.localName}.`,
  }),
};
