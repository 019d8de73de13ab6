const MEBIBYTE = 1024 * 1024;

export const LIMITS = {
  fileBytes: 4 * MEBIBYTE,
  /** Of the metadata with the rule set, as JSON. */
  annotationBytes: 256 * 1024,
  proposalBytes: 32 * MEBIBYTE,
  proposalFiles: 1000,
  importDepth: 1000,
} as const;
