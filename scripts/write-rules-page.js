// Writes docs/reference/rules.md from the built rule tables. With --print, prints the page instead.
import fs from 'node:fs';
import path from 'node:path';
import { format } from 'prettier';
import { CATALOG } from '../dist/libs/formats/src/protobuf/breaking/catalog.js';
import { LINT_RULES, MAX_REMARKS_PER_RULE } from '../dist/libs/formats/src/protobuf/lint/index.js';
import { ROOT } from './files.js';

const INTRODUCTION = `
<!-- Generated: run \`npm run build\`, then \`node scripts/write-rules-page.js\`. -->

# Protobuf rules

A new version is compared with earlier ones as compiled descriptors, so comments, layout and the order of declarations make no finding. Messages, enums and services pair by name, fields and enum values by number. The subject's policy decides which [classes](../concepts.md#checks) block; the others are warnings.

**One cause gives one finding.** Each row below is a change, with every rule that can apply to it. The finding has the classes of all the rules that do, and its \`rule\` is the one of the most severe class, in the order \`wire\`, \`json\`, \`source\`, \`confluent\`, \`safety\`. So a field removed with nothing reserved is one \`FIELD_NO_DELETE_UNLESS_NUMBER_RESERVED\` that breaks \`wire\`, \`json\` and \`source\`. What merely follows from a change joins its finding: the types inside a removed message, the presence that a oneof brings, the fields that follow a file's features.

A rule marked _backward_ or _forward_ holds only at that compatibility level and at FULL. All others hold in every direction.

**Types are followed.** A message, enum, service or extension that [moves to another file](refactoring.md) is compared with its old self by the same rules, and the finding lies in its new file.

**Imports count.** An imported message or enum that a field or an RPC uses is compared by the same rules, to any depth. The finding lies on the first field or RPC that leads to it. Confluent reports such a change as \`FIELD_NAMED_TYPE_CHANGED\`, and does not look behind RPCs or extensions.
`;

const DETAILS = `
## Types that can replace each other

A field's type may change within one group without breaking that class. Any change of type breaks \`source\`.

| Class | Groups | Messages and enums |
|-|-|-|
| \`wire\` | int32, int64, uint32, uint64, bool · sint32, sint64 · fixed32, sfixed32 · fixed64, sfixed64 · string to bytes, but not back | A message keeps its full name. An enum may move if it keeps its short name and its values. |
| \`json\` | int32, uint32 · int64, uint64 · fixed32, sfixed32 · fixed64, sfixed64 | The same. |
| \`confluent\` | int32, int64, uint32, uint64, bool, any enum · sint32, sint64 · fixed32, sfixed32 · fixed64, sfixed64 · string, bytes | A message keeps its name, the package aside. |

## Verdicts that may surprise

- Renaming a map field breaks \`wire\`: buf compares the names of the entry types, which follow the field's.
- Renaming a oneof breaks \`wire\`.
- Reserving a removed field is not enough if it was \`required\`, or if its oneof stays.
- Reordering a closed enum changes the default of its fields, which is the first value.
- buf and Confluent know a required field by the keyword. Adding a field with \`features.field_presence = LEGACY_REQUIRED\` makes no finding, though earlier data stops parsing.
- An extension that keeps its name may change its number with no finding.
- A number may come back under a name and type that it once had, unless it has been reserved or has meant something else since.

## Style

These are warnings, unless the policy's \`rules\` turn one off or make it block. A file gets at most ${MAX_REMARKS_PER_RULE} of each.

| Rule | Purpose |
|-|-|
${LINT_RULES.map(({ id, purpose }) => `| \`${id}\` | ${purpose} |`).join('\n')}
`;

/** A rule that is listed once for each direction holds in both. */
function rulesCell(rules) {
  const cells = rules.map(({ id, breaks, direction }) => {
    const isOneWay = direction && rules.filter((other) => other.id === id).length === 1;
    return `\`${id}\`: ${breaks.join(', ')}${isOneWay ? ` (_${direction}_)` : ''}`;
  });
  return [...new Set(cells)].join('<br>');
}

function section([title, checks]) {
  const rows = checks.map(
    ({ change, reason, rules }) => `| ${change} | ${reason} | ${rulesCell(rules)} |`,
  );
  return `## ${title}\n\n| Change | Why it matters | Rules and their classes |\n|-|-|-|\n${rows.join('\n')}`;
}

const parts = [INTRODUCTION, ...Object.entries(CATALOG).map(section), DETAILS];
const page = await format(parts.join('\n\n'), { parser: 'markdown' });
if (process.argv.includes('--print')) process.stdout.write(page);
else fs.writeFileSync(path.join(ROOT, 'docs/reference/rules.md'), page);
