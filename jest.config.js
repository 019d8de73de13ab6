export default {
  roots: ['<rootDir>/apps', '<rootDir>/libs', '<rootDir>/test'],
  testMatch: ['**/*.spec.ts'],
  extensionsToTreatAsEsm: ['.ts'],
  transform: { '\\.ts$': '@swc/jest' },
  moduleNameMapper: {
    '^#(libs|apps)/(.+)$': '<rootDir>/$1/$2/src/index.ts',
    '^(\\.{1,2}/.+)\\.js$': '$1',
  },
  setupFiles: ['<rootDir>/test/support/clean-environment.ts'],
  // Suites spend much of their time waiting for the servers that they start.
  maxWorkers: '100%',
  testTimeout: 120_000,
  workerIdleMemoryLimit: '1GB',
};
