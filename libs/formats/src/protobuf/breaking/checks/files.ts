import type { FileOptions } from '../../descriptor.js';
import { fileAnchor, STEP, type FileModel } from '../../model/index.js';
import { differ, EVERY_CATEGORY, type Check, type Pair } from '../check.js';
import { syntaxNote } from '../notes.js';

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
    message: `The package changed from ${before.package || 'none'} to ${after.package || 'none'}.`,
    fix: `${before.package ? `Keep \`package ${before.package};\`` : 'Remove the package statement'}, or submit this file under a new subject.`,
  }),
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
