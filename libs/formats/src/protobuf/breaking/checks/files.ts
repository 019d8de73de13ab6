import type { FileOptions } from '../../descriptor.js';
import { fileAnchor, labelOf, STEP, type Declaration, type FileModel } from '../../model/index.js';
import { differ, EVERY_CATEGORY, type Check, type Pair } from '../check.js';
import { listed, syntaxNote } from '../notes.js';

export const packageChanged: Check<Pair<FileModel>> = {
  change: 'The package changes',
  reason: 'Every type and RPC gets another full name, so this is another contract.',
  rules: [
    { id: 'FILE_SAME_PACKAGE', breaks: EVERY_CATEGORY },
    { id: 'PACKAGE_CHANGED', breaks: ['confluent'] },
    { id: 'SERVICE_GONE', breaks: ['safety'], when: ({ before }) => before.services.size > 0 },
  ],
  explain: ({ before, after }) => ({
    cause: `package:${before.package}>${after.package}`,
    at: fileAnchor(after),
    message:
      `The package changed from ${before.package || 'none'} to ${after.package || 'none'}. ` +
      'That makes it another contract, so no breaking reason waives this.',
    fix:
      `${before.package ? `Keep \`package ${before.package};\`` : 'Remove the package statement'}. ` +
      'Or: (1) give the file with the new package a new path and subject; ' +
      '(2) change its importers to that path; (3) submit them with a breaking reason; ' +
      '(4) retire this subject, with a breaking reason too: `contracts retire`.',
  }),
};

interface Retired {
  file: FileModel;
  /** As they are in their new files. */
  moved: Declaration[];
  gone: Declaration[];
}

export const fileRetired: Check<Retired> = {
  change: 'A file is retired',
  reason: 'Code imports it. Deployed clients still use the types that move to no other file.',
  rules: [
    { id: 'FILE_NO_DELETE', breaks: ['source'] },
    { id: 'TYPES_GONE', breaks: ['safety'], when: ({ gone }) => gone.length > 0 },
  ],
  explain: ({ file, moved, gone }) => {
    const moves = [...new Set(moved.map((each) => each.file))].map((to) => {
      const names = moved.filter((each) => each.file === to).map(({ fullName }) => fullName);
      return `${listed(names)} moved to "${to.path}".`;
    });
    const loss = gone.length > 0 ? [`No other file declares ${listed(gone.map(labelOf))}.`] : [];
    return {
      cause: `${file.path}:retired:${gone.map(({ fullName }) => fullName).join()}`,
      at: fileAnchor(file),
      message: [`"${file.path}" is retired.`, ...moves, ...loss].join(' '),
      fix:
        gone.length > 0
          ? 'Move them to another file in the same proposal, or submit with a "breakingReason".'
          : 'Have its users import the new path.',
    };
  },
};

const syntaxChanged: Check<Pair<FileModel>> = {
  change: 'The syntax changes among proto2, proto3 and editions',
  reason:
    'Code is generated in another way. What follows from the new defaults joins this finding, with its own classes.',
  when: (files) => differ(files, ({ syntax }) => syntax),
  rules: [{ id: 'FILE_SAME_SYNTAX', breaks: ['source'] }],
  explain: syntaxNote,
};

type OptionKey = Exclude<keyof FileOptions, 'features' | 'extensions'>;

/** Each option that shapes generated code: its field number, its default, and what it decides. */
const CODE_OPTIONS: [OptionKey, number, string | boolean, string][] = [
  ['ccEnableArenas', 31, true, 'how C++ messages are allocated'],
  ['ccGenericServices', 16, false, 'whether C++ service stubs exist'],
  ['csharpNamespace', 37, '', 'the C# namespace'],
  ['goPackage', 11, '', 'the Go import path'],
  ['javaGenericServices', 17, false, 'whether Java service stubs exist'],
  ['javaMultipleFiles', 10, false, 'whether Java classes are nested'],
  ['javaOuterClassname', 8, '', 'the name of the outer Java class'],
  ['javaPackage', 1, '', 'the Java package'],
  ['objcClassPrefix', 36, '', 'the names of Objective-C classes'],
  ['optimizeFor', 9, 'SPEED', 'which runtime and methods C++ and Java code has'],
  ['phpClassPrefix', 40, '', 'the names of PHP classes'],
  ['phpMetadataNamespace', 44, '', 'the namespace of PHP metadata'],
  ['phpNamespace', 41, '', 'the PHP namespace'],
  ['pyGenericServices', 18, false, 'whether Python service stubs exist'],
  ['rubyPackage', 45, '', 'the Ruby module'],
  ['swiftPrefix', 39, '', 'the names of Swift types'],
];

const optionsChanged = CODE_OPTIONS.map(([key, number, unset, decides]): Check<Pair<FileModel>> => {
  const name = key.replace(/[A-Z]/g, (capital) => `_${capital.toLowerCase()}`);
  const valueIn = ({ descriptor }: FileModel): string => {
    const value = descriptor.options?.[key] ?? unset;
    return unset === '' ? JSON.stringify(value) : String(value);
  };
  return {
    change: `Option \`${name}\` changes`,
    reason: `It decides ${decides}.`,
    when: (files) => differ(files, valueIn),
    rules: [{ id: `FILE_SAME_${name.toUpperCase()}`, breaks: ['source'] }],
    explain: ({ before, after }) => ({
      cause: `${name}:${valueIn(before)}>${valueIn(after)}`,
      at: fileAnchor(after, `${STEP.file.options}.${number}`),
      message: `Option ${name} changed from ${valueIn(before)} to ${valueIn(after)}. It decides ${decides}.`,
      fix:
        before.descriptor.options?.[key] === undefined
          ? `Remove option ${name}.`
          : `Keep \`option ${name} = ${valueIn(before)};\`.`,
    }),
  };
});

export const FILE_CHECKS = [syntaxChanged, ...optionsChanged];
