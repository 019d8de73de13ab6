import type { AST } from '@eslint-community/regexpp';
import type { Budget } from '../../json/budget.js';
import { type ParsedPattern, parsePattern } from './parse-pattern.js';

/** Characters and classes, with `{n}` repeats written out. */
const MAX_POSITIONS = 3000;

/** What the rest of a text must be, as a formula over the positions of patterns. */
export type State = { id: number; after: Map<string, State> } & (
  | { kind: 'character'; test: (character: string) => boolean; next: Continuation }
  | { kind: 'end' }
  | { kind: 'and' | 'or' | 'not'; parts: State[] }
);

type Continuation = (isAtStart: boolean) => State;

export interface Automaton extends ParsedPattern {
  start: State;
}

class Unsupported extends Error {}

/**
 * Runs JavaScript patterns a character at a time, by their derivatives. Unlike a regex engine,
 * this can also search for a text that some patterns match and others do not.
 */
export class Automata {
  private readonly byPattern = new Map<string, Automaton | undefined>();
  private readonly formulas = new Map<string, State>();
  private lastId = 0;
  readonly always: State;
  readonly never: State;
  private readonly end: State;

  constructor(private readonly budget: Budget) {
    this.always = this.formula('and', []);
    this.never = this.formula('or', []);
    this.end = { kind: 'end', id: ++this.lastId, after: new Map() };
  }

  /** Undefined for lookbehinds, word boundaries, backreferences and huge patterns. */
  of(pattern: string): Automaton | undefined {
    if (!this.byPattern.has(pattern)) this.byPattern.set(pattern, this.compile(pattern));
    return this.byPattern.get(pattern);
  }

  matches(pattern: string, text: string): boolean | undefined {
    const start = this.of(pattern)?.start;
    return start && this.accepts([...text].reduce((state, next) => this.step(state, next), start));
  }

  step(state: State, character: string): State {
    this.budget.spend(1);
    const after = state.after.get(character) ?? this.derive(state, character);
    state.after.set(character, after);
    return after;
  }

  /** Whether the text may end here. */
  accepts(state: State): boolean {
    this.budget.spend(1);
    if (!('parts' in state)) return state.kind === 'end';
    const accepted = (part: State): boolean => this.accepts(part);
    if (state.kind === 'or') return state.parts.some(accepted);
    return state.parts.every(accepted) === (state.kind === 'and');
  }

  combine(kind: 'and' | 'or', states: readonly State[]): State {
    const parts = new Set(states.flatMap((state) => (state.kind === kind ? state.parts : state)));
    const decisive = kind === 'and' ? this.never : this.always;
    if (parts.has(decisive)) return decisive;
    const sorted = [...parts].sort((a, b) => a.id - b.id);
    return (sorted.length === 1 && sorted[0]) || this.formula(kind, sorted);
  }

  negate(state: State): State {
    if (state === this.always) return this.never;
    return state === this.never ? this.always : this.formula('not', [state]);
  }

  private formula(kind: 'and' | 'or' | 'not', parts: State[]): State {
    this.budget.spend(2 + parts.length);
    const key = `${kind} ${parts.map(({ id }) => id).join()}`;
    const state = this.formulas.get(key) ?? { kind, parts, id: ++this.lastId, after: new Map() };
    this.formulas.set(key, state);
    return state;
  }

  private derive(state: State, character: string): State {
    if (state.kind === 'end') return this.never;
    if (state.kind === 'character') return state.test(character) ? state.next(false) : this.never;
    const parts = state.parts.map((part) => this.step(part, character));
    return state.kind === 'not'
      ? this.negate(this.combine('and', parts))
      : this.combine(state.kind, parts);
  }

  private compile(pattern: string): Automaton | undefined {
    const parsed = parsePattern(pattern);
    if (parsed === undefined) return undefined;
    this.budget.spend(10 * pattern.length);
    try {
      const match = this.matcherOf(parsed);
      // A match may start anywhere.
      const search: Continuation = (isAtStart) => this.combine('or', [match(isAtStart), skip]);
      const skip = this.character(() => true, search);
      return { ...parsed, start: search(true) };
    } catch (error) {
      if (error instanceof Unsupported) return undefined;
      throw error;
    }
  }

  private character(test: (character: string) => boolean, next: Continuation): State {
    return { kind: 'character', test, next, id: ++this.lastId, after: new Map() };
  }

  /** Each function in here matches one part of the pattern, and then goes on with `next`. */
  private matcherOf({ tree, testOf }: ParsedPattern): Continuation {
    let positions = 0;
    const either =
      (...choices: Continuation[]): Continuation =>
      (isAtStart) =>
        this.budget.nested(() =>
          this.combine(
            'or',
            choices.map((choice) => choice(isAtStart)),
          ),
        );

    const branches = (alternatives: AST.Alternative[], next: Continuation): Continuation =>
      either(
        ...alternatives.map(({ elements }) =>
          elements.reduceRight((rest, element) => translate(element, rest), next),
        ),
      );

    const loop = (element: AST.Element, next: Continuation): Continuation => {
      // A round that takes no character leads back here, and adds nothing.
      let isEntered = false;
      const again: Continuation = (isAtStart) => {
        if (isEntered) return next(isAtStart);
        isEntered = true;
        const round = body(isAtStart);
        isEntered = false;
        return this.combine('or', [round, next(isAtStart)]);
      };
      const body = translate(element, again);
      return again;
    };

    const repeat = ({ element, min, max }: AST.Quantifier, next: Continuation): Continuation => {
      let rest = max === Infinity ? loop(element, next) : next;
      for (let count = min; count < max && max < Infinity; count++) {
        rest = either(translate(element, rest), next);
      }
      for (let count = 0; count < min; count++) rest = translate(element, rest);
      return rest;
    };

    const assert = (assertion: AST.Assertion, next: Continuation): Continuation => {
      if (assertion.kind === 'start') return (isAtStart) => (isAtStart ? next(true) : this.never);
      if (assertion.kind === 'end') return (at) => this.combine('and', [this.end, next(at)]);
      if (assertion.kind !== 'lookahead') throw new Unsupported();
      const ahead = branches(assertion.alternatives, () => this.always);
      return (at) =>
        this.combine('and', [assertion.negate ? this.negate(ahead(at)) : ahead(at), next(at)]);
    };

    const translate = (node: AST.Element | AST.Pattern, next: Continuation): Continuation => {
      this.budget.spend(2);
      if (++positions > MAX_POSITIONS) throw new Unsupported();
      if (node.type === 'Assertion') return assert(node, next);
      if (node.type === 'Quantifier') return repeat(node, next);
      if ('alternatives' in node) return branches(node.alternatives, next);
      const test = testOf.get(node.raw);
      if (test === undefined || node.type === 'Backreference') throw new Unsupported();
      const state = this.character(test, next);
      return () => state;
    };
    return translate(tree, () => this.always);
  }
}
