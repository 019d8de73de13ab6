import path from 'node:path';
import { describe, expect, it } from '@jest/globals';
import { anchorsOf, linksOf, projectFiles, read } from './markdown.js';

const FILES = projectFiles();
const PAGES = FILES.filter((file) => file.endsWith('.md'));
const MENTION = /(?<![\w/.-])docs\/[\w/.-]+\.(?:md|png|cedarschema)(?:#[\w-]+)?/g;

/** Links to other sites are left out: a test must not depend on them. */
function targetsOf(page: string): string[] {
  return linksOf(read(page))
    .filter((link) => !/^[a-z]+:/.test(link))
    .map((link) => (link.startsWith('#') ? page + link : path.join(path.dirname(page), link)));
}

/** Compares names with Git's, so a wrong letter case fails on any disk, as it does on GitHub. */
function leadsSomewhere(target: string): boolean {
  const [file, anchor] = decodeURIComponent(target).split('#');
  const folder = `${file.replace(/\/$/, '')}/`;
  if (!FILES.some((each) => each === file || each.startsWith(folder))) return false;
  return anchor === undefined || (PAGES.includes(file) && anchorsOf(read(file)).includes(anchor));
}

describe('links', () => {
  it.each([
    ['docs/concepts.md#glossary', true],
    ['examples/proto', true],
    ['docs/concepts.md#no-such-heading', false],
    ['docs/Concepts.md', false],
    ['../README.md', false],
  ])('%s leads somewhere: %s', (target, expected) => {
    expect(leadsSomewhere(target)).toBe(expected);
  });

  it('of every page lead to a file and a heading that exist', () => {
    const broken = PAGES.flatMap((page) =>
      targetsOf(page)
        .filter((target) => !leadsSomewhere(target))
        .map((target) => `${page} -> ${target}`),
    );
    expect(broken).toEqual([]);
  });

  it('from code, messages, the console and settings files to the manual do too', () => {
    const mentions = FILES.filter((file) => !/^test\/docs\/|\.png$/.test(file)).flatMap((file) =>
      (read(file).match(MENTION) ?? []).map((target) => ({ file, target })),
    );
    expect(mentions).toContainEqual({ file: '.env.example', target: 'docs/reference/settings.md' });
    expect(mentions.filter(({ target }) => !leadsSomewhere(target))).toEqual([]);
  });

  it("of the manual's index reach each of its pages", () => {
    const listed = ['docs/README.md', ...targetsOf('docs/README.md')];
    expect(PAGES.filter((page) => page.startsWith('docs/') && !listed.includes(page))).toEqual([]);
  });
});
