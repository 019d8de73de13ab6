import { type AST, RegExpParser, visitRegExpAST } from '@eslint-community/regexpp';

const MAX_PATTERN_LENGTH = 1000;
/** Such as `\A` and `\Q`, which mean something to Java and are plain letters to JavaScript. */
const JAVA_ESCAPE = /\\(?![dDsSwWnrtfvux])[a-zA-Z]/;

export interface ParsedPattern {
  tree: AST.Pattern;
  /** The code points that it names. */
  codePoints: number[];
  /** Whether it has a `\p{…}`, whose members no list of code points describes. */
  hasProperty: boolean;
  /** By how a character or class is written. */
  testOf: Map<string, (character: string) => boolean>;
}

/** As JavaScript reads it: with the `u` flag, or else without. */
export function parsePattern(pattern: string): ParsedPattern | undefined {
  if (pattern.length > MAX_PATTERN_LENGTH) return undefined;
  return (
    parseWith(pattern, 'u') ?? (JAVA_ESCAPE.test(pattern) ? undefined : parseWith(pattern, ''))
  );
}

function parseWith(pattern: string, flags: 'u' | ''): ParsedPattern | undefined {
  try {
    const parser = new RegExpParser({ ecmaVersion: 2022 });
    const tree = parser.parsePattern(pattern, 0, pattern.length, { unicode: flags === 'u' });
    const parsed: ParsedPattern = { tree, testOf: new Map(), codePoints: [], hasProperty: false };
    // The native engine is given one class and one character, so it cannot backtrack.
    const addClass = ({ raw }: AST.Node): void => {
      const single = new RegExp(`^${raw}$`, flags);
      parsed.testOf.set(raw, (character) => single.test(character));
    };
    visitRegExpAST(tree, {
      onCharacterClassEnter: addClass,
      onCharacterSetEnter(set) {
        parsed.hasProperty ||= set.kind === 'property';
        addClass(set);
      },
      onCharacterEnter({ raw, value, parent }) {
        parsed.codePoints.push(value);
        if (parent.type.startsWith('CharacterClass')) return;
        parsed.testOf.set(raw, (character) => character.codePointAt(0) === value);
      },
    });
    return parsed;
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}
