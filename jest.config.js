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
  testTimeout: 120_000,
  workerIdleMemoryLimit: '1GB',
};
