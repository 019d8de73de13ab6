/** The server names its fields and routes, where a user of the command needs its flags. */
const TERMS: [RegExp, string][] = [
  [/GET \/contracts\/subjects lists/g, '`contracts list` shows'],
  [/POST \/proposals\b(?!\/)/g, '`contracts push`'],
  [/\?preview=true/g, '--preview'],
  [/in "references", such as .*/g, 'with --reference name=subject.'],
  [/(?:in|by) "references"/g, 'with --reference'],
  [/(?:[Aa] )?"breakingReason"/g, '--breaking-reason'],
  [/Name it in "retire"/g, 'Add --prune'],
  [/"supersedes":?/g, '--supersedes'],
];

export function inCommandTerms(text: string): string {
  return TERMS.reduce((said, [term, flag]) => said.replace(term, flag), text);
}
