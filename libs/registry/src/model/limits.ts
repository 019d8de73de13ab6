const MEBIBYTE = 1024 * 1024;

export const LIMITS = {
  fileBytes: 5 * MEBIBYTE,
  /** Of the metadata with the rule set, as JSON. */
  annotationBytes: 256 * 1024,
  proposalBytes: 96 * MEBIBYTE,
  proposalFiles: 10_000,
  /** Of a pull request that a person opens, whose files the reader must download. */
  pullFiles: 1000,
  pullBytes: 32 * MEBIBYTE,
  references: 1000,
  importDepth: 1000,
} as const;
