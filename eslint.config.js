import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import typescript from 'typescript-eslint';
import { noImportCycle } from './scripts/no-import-cycle.js';

const TESTS = ['**/*.spec.ts', '**/testing/**', 'test/**'];

/** The libraries that each library may import. Apps may import any library; no library an app. */
const LAYERS = {
  client: [],
  logging: [],
  async: [],
  formats: ['async'],
  registry: ['formats'],
  config: ['formats', 'registry'],
  auth: ['config', 'logging', 'registry'],
  archive: ['formats', 'registry'],
  events: ['config', 'logging', 'registry'],
  review: ['async', 'config', 'formats', 'logging', 'registry'],
  mirror: ['config', 'formats', 'registry'],
  storage: [
    'archive',
    'async',
    'auth',
    'config',
    'events',
    'formats',
    'logging',
    'mirror',
    'registry',
    'review',
  ],
};

function restrictImports(files, patterns) {
  const acrossFolders = {
    regex: '^(\\.\\./)+((apps|libs)/)?[^./]+/src/',
    message: 'Import another library or app by its #libs/ or #apps/ name.',
  };
  return {
    files,
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns: [acrossFolders, ...patterns] }] },
  };
}

function layer([name, allowed]) {
  const frameworks = name === 'storage' ? '@nestjs/|fastify$' : '@nestjs/|fastify$|typeorm$|pg$';
  return restrictImports(
    [`libs/${name}/**`],
    [
      { regex: `^#(?!libs/(${allowed.join('|')})$)`, message: 'Imports point towards the core.' },
      { regex: `^(${frameworks})`, message: 'HTTP stays in apps, and SQL in libs/storage.' },
    ],
  );
}

export default defineConfig(
  { ignores: ['dist', 'coverage', '**/node_modules', '**/fixtures/**'] },
  js.configs.recommended,
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: { globals: { process: 'readonly', console: 'readonly', URL: 'readonly' } },
  },
  { files: ['**/*.{ts,tsx}'], extends: [typescript.configs.recommended] },
  {
    files: ['{apps,libs}/**/*.{ts,tsx}'],
    ignores: TESTS,
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { local: { rules: { 'no-import-cycle': noImportCycle } } },
    rules: {
      'local/no-import-cycle': 'error',
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-non-null-assertion': 'error',
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
      eqeqeq: 'error',
    },
  },
  restrictImports(['apps/**'], [{ regex: '^(typeorm|pg)$', message: 'SQL is for libs/storage.' }]),
  Object.entries(LAYERS).map(layer),
);
