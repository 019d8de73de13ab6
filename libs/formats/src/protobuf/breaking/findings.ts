import { BREAK_CLASSES, type Break, type Direction } from '../../types.js';
import { byPlace, placeOf, type Element, type FileModel } from '../model/index.js';
import type { Check, Note, Pair, Rule } from './check.js';

/** Which rules hold for a pair of definitions, and how the comparison got to them. */
export interface Reach {
  /** Unset where Confluent does not look, such as behind an RPC. */
  direction?: Direction;
  /** Set for types of different packages, which Confluent alone takes for one type. */
  confluentOnly?: boolean;
  /** The field or method of the new file that leads to these imported definitions. */
  via?: Element;
  /** The top-level declaration that these definitions are part of, if it is in another file now. */
  moved?: Pair<Element>;
}

type Hit = Pick<Rule<never>, 'id' | 'breaks'>;

/** Runs checks, and keeps one finding for each cause. */
export class Findings {
  private readonly byCause = new Map<string, { note: Note; hits: Set<Hit> }>();

  /** @param file The new version, where every finding is placed but those of moved types. */
  constructor(private readonly file: FileModel) {}

  run<Subject>(checks: readonly Check<Subject>[], subject: Subject, reach: Reach): void {
    for (const check of checks) {
      if (check.when?.(subject) === false) continue;
      const hits = check.rules.filter(
        (rule) => holds(rule, reach) && (rule.when?.(subject) ?? true),
      );
      if (hits.length > 0) this.add(this.placed(check.explain(subject), reach), hits);
    }
  }

  list(): Break[] {
    const breaks = [...this.byCause.values()].map(({ note, hits }): Break => {
      const classes = new Set([...hits].flatMap((hit) => hit.breaks));
      const confluent = [...hits].find((hit) => hit.breaks.includes('confluent'));
      return {
        rule: [...hits].reduce((best, hit) => (rank(hit) < rank(best) ? hit : best)).id,
        breaks: BREAK_CLASSES.filter((name) => classes.has(name)),
        message: note.message,
        fix: note.fix,
        ...placeOf(note.at),
        cause: note.cause,
        ...(note.isImported && { isImported: true }),
        ...(confluent && { confluentRule: confluent.id }),
      };
    });
    return breaks.sort(byPlace);
  }

  private add(note: Note, hits: Hit[]): void {
    const finding = this.byCause.get(note.cause) ?? { note, hits: new Set() };
    for (const hit of hits) finding.hits.add(hit);
    this.byCause.set(note.cause, finding);
  }

  /** What is wrong in an imported file is shown where this file uses it. */
  private placed(note: Note, { via, moved }: Reach): Note {
    if (moved && !via) {
      const { before, after } = moved;
      const move = `${after.fullName} moved from "${before.file.path}" to "${after.file.path}"`;
      return { ...note, message: `${move}, and changed. ${note.message}` };
    }
    if (!via || note.at.file === this.file) return note;
    const { path } = note.at.file;
    return {
      cause: note.cause,
      isImported: true,
      at: via,
      message: `${via.fullName} depends on "${path}", which differs from the earlier definition. ${note.message}`,
      fix: `Import a version without that change, or mend "${path}" first. ${note.fix}`,
    };
  }
}

function holds({ breaks, direction }: Rule<never>, reach: Reach): boolean {
  if (!breaks.includes('confluent')) return !reach.confluentOnly;
  if (reach.direction === undefined) return false;
  return direction === undefined || reach.direction === 'full' || reach.direction === direction;
}

/** A finding is named by buf's rule of the most severe class; the classes are in that order. */
function rank({ breaks }: Hit): number {
  return BREAK_CLASSES.findIndex((name) => breaks.includes(name));
}
