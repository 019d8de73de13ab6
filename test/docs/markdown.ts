import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import GithubSlugger from 'github-slugger';
import { marked, type Token, type Tokens } from 'marked';
import { ROOT } from '../support/folders.js';

export const read = (file: string) => fs.readFileSync(path.join(ROOT, file), 'utf8');

/** The files that a commit would hold, from the top of the checkout, without test data. */
export function projectFiles(): string[] {
  const flags = ['-z', '--cached', '--others', '--exclude-standard'];
  return execFileSync('git', ['ls-files', ...flags], { cwd: ROOT, encoding: 'utf8' })
    .split('\0')
    .filter((file) => file !== '' && !/(^|\/)fixtures\//.test(file))
    .filter((file) => fs.existsSync(path.join(ROOT, file)));
}

function tokensOf(markdown: string): Token[] {
  const all: Token[] = [];
  void marked.walkTokens(marked.lexer(markdown), (token) => void all.push(token));
  return all;
}

export function codeBlocksOf(markdown: string): Tokens.Code[] {
  return tokensOf(markdown).filter((token): token is Tokens.Code => token.type === 'code');
}

export function linksOf(markdown: string): string[] {
  return tokensOf(markdown).flatMap((token) =>
    token.type === 'link' || token.type === 'image' ? [token.href] : [],
  );
}

function plainTextOf(token: Token): string {
  const { tokens, text = '' } = token as { tokens?: Token[]; text?: string };
  return tokens ? tokens.map(plainTextOf).join('') : text;
}

/** The anchors that GitHub gives the headings. */
export function anchorsOf(markdown: string): string[] {
  const slugger = new GithubSlugger();
  return tokensOf(markdown)
    .filter(({ type }) => type === 'heading')
    .map((heading) => slugger.slug(plainTextOf(heading)));
}
