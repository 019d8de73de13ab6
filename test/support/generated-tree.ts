/** Files that each import up to three earlier ones, with comments, and some with CRLF line ends. */
export function generatedTree(size: number): Record<string, string> {
  const pathOf = (index: number) => `team${index % 20}/v1/type_${index}.proto`;
  const typeOf = (index: number) => `team${index % 20}.v1.Type${index}`;

  function fileAt(index: number): string {
    const earlier = [index / 2, index / 3, index - 25].map(Math.floor);
    const imports = [...new Set(earlier)].filter((other) => other >= 0 && other < index);
    const lines = [
      'syntax = "proto3";',
      `package team${index % 20}.v1;`,
      ...imports.map((other) => `import "${pathOf(other)}";`),
      '',
      `// Type ${index}: größe, 数量.`,
      `message Type${index} {`,
      '\tstring id = 1;  ',
      ...imports.map((other, at) => `  ${typeOf(other)} part_${at} = ${at + 2};`),
      '}',
    ];
    return lines.join(index % 7 === 0 ? '\r\n' : '\n') + (index % 5 === 0 ? '' : '\n');
  }

  return Object.fromEntries(Array.from({ length: size }, (_, at) => [pathOf(at), fileAt(at)]));
}
