import { fenced, fitsFence, list } from './markdown.js';

/** A diff, or none, under a line that says what it is of. */
export interface Block {
  caption: string;
  diff: string;
}

export interface BlockSection {
  heading: string;
  blocks: readonly Block[];
}

// GitHub takes 65,536 characters. The rest is for the notice of a cut, and the adapter's marks.
const MAX_LENGTH = 60_000;
const MAX_SECTION = 4000;
const MIN_DIFF = 600;
/** A fence, and the blank lines around it. */
const BLOCK_OVERHEAD = 60;

/** Builds a description or a comment within GitHub's limit, and says at its top if it is cut. */
export class Page {
  private readonly parts: string[] = [];
  private isCut = false;

  /** `wholeAt` ends the sentence "The whole is …". */
  constructor(
    private readonly title: string,
    private readonly wholeAt: string,
  ) {}

  add(text: string | false): this {
    if (text) this.parts.push(text);
    return this;
  }

  list(heading: string | null, items: readonly string[], maxLength = MAX_SECTION): this {
    return this.section(heading, this.bounded(items, maxLength));
  }

  /** A list that stays closed until the reader opens it. */
  folded(summary: string, items: readonly string[]): this {
    const content = this.bounded(items, MAX_SECTION);
    return this.add(
      content && `<details><summary>${summary}</summary>\n\n${content}\n\n</details>`,
    );
  }

  quote(heading: string, texts: readonly (string | null)[]): this {
    const text = [...new Set(texts)].filter(Boolean).join('\n\n');
    return this.section(heading, text && this.fence(text, 'text', MAX_SECTION));
  }

  /** Takes the room that is left. An earlier section has first call on it, but never on all of it. */
  diffs(sections: readonly BlockSection[]): this {
    sections.forEach(({ heading, blocks }, index) => {
      const room = MAX_LENGTH - this.parts.join('\n\n').length;
      const later = sections.slice(index + 1).flatMap((section) => section.blocks);
      const reserved = Math.min(room / 4, sum(later.map(sizeOf)));
      this.section(heading, this.blocks(blocks, room - reserved));
    });
    return this;
  }

  toString(): string {
    const notice = `**This is cut short.** The whole is ${this.wholeAt}.`;
    return [`## ${this.title}`, ...(this.isCut ? [notice] : []), ...this.parts].join('\n\n');
  }

  private section(heading: string | null, content: string): this {
    return this.add(content && (heading === null ? content : `### ${heading}\n\n${content}`));
  }

  private bounded(items: readonly string[], maxLength: number): string {
    const { text, isCut } = list([...new Set(items)], maxLength);
    this.isCut ||= isCut;
    return text;
  }

  private fence(text: string, language: string, maxLength: number): string {
    this.isCut ||= !fitsFence(text, maxLength);
    return fenced(text, language, maxLength);
  }

  private blocks(blocks: readonly Block[], room: number): string {
    const share = Math.max(MIN_DIFF, fairShare(blocks.map(sizeOf), room));
    const shown: string[] = [];
    for (const { caption, diff } of blocks) {
      const maxLength = Math.max(MIN_DIFF, share - caption.length - BLOCK_OVERHEAD);
      const text = [caption, diff && this.fence(diff, 'diff', maxLength)]
        .filter(Boolean)
        .join('\n\n');
      room -= text.length + 2;
      if (room < 0) break;
      shown.push(text);
    }
    if (shown.length === blocks.length) return shown.join('\n\n');
    this.isCut = true;
    return [...shown, `And ${blocks.length - shown.length} more.`].join('\n\n');
  }
}

function sizeOf({ caption, diff }: Block): number {
  return caption.length + diff.length + BLOCK_OVERHEAD;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** The most that each may take, so that the small ones stay whole and the large share the rest. */
function fairShare(sizes: readonly number[], room: number): number {
  let share = room;
  for (const [index, size] of sizes.toSorted((a, b) => a - b).entries()) {
    share = Math.floor(room / (sizes.length - index));
    if (size > share) break;
    room -= size;
  }
  return share;
}
