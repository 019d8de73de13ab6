import { tokensOf } from '#libs/formats';
import { insertion, type Edit } from '../edits.js';
import {
  fileNameOf,
  hasOwnNamespace,
  lineEndOf,
  memberNamed,
  type Member,
  type Namespace,
} from './namespace.js';

type Token = Edit;

/** Adds the package, and turns imports by key into imports by path. */
export function buildProtobuf(member: Member, namespace: Namespace): Edit[] {
  const { saved } = member;
  const statements = statementsOf(saved.text);
  const own = statements.find(([word]) => word?.text === 'package')?.[0];
  if (own !== undefined) throw hasOwnNamespace(saved, own.start, 'package');
  const imports = statements.flatMap(([word, ...rest]) => {
    const literal = word?.text === 'import' ? rest.find(({ text }) => /^["']/.test(text)) : null;
    const target = literal && memberNamed(namespace, member, literal.text.slice(1, -1));
    return target ? [{ ...literal, text: `"${namespace.folder}/${fileNameOf(target)}"` }] : [];
  });
  return [packageEdit(saved.text, statements[0] ?? [], namespace.name), ...imports];
}

/** The package follows `syntax` or `edition`, which must come first, and that line's comment. */
function packageEdit(text: string, first: Token[], name: string): Edit {
  const [lineEnd, statement] = [lineEndOf(text), `package ${name};`];
  const last = first.at(-1);
  if (last === undefined || !/^(syntax|edition)$/.test(first[0]?.text ?? '')) {
    return insertion(0, statement + lineEnd + lineEnd);
  }
  const comment = /^[ \t]*\/\/[^\r\n]*/.exec(text.slice(last.end))?.[0] ?? '';
  return insertion(last.end + comment.length, lineEnd + lineEnd + statement);
}

/** The tokens of each statement at the top of the file, without what stands in braces. */
function statementsOf(text: string): Token[][] {
  const statements: Token[][] = [[]];
  let depth = 0;
  for (const token of tokensOf(text)) {
    if (depth === 0) statements.at(-1)?.push(token);
    depth += Number(token.text === '{') - Number(token.text === '}');
    if (depth === 0 && (token.text === ';' || token.text === '}')) statements.push([]);
  }
  return statements;
}
