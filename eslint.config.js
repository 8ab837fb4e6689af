import js from '@eslint/js';
import { createNodeResolver, importX } from 'eslint-plugin-import-x';
import { defineConfig, globalIgnores } from 'eslint/config';
import tseslint from 'typescript-eslint';

const refuseImports = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

/** The folders of src/, from the bottom up. Each imports only from those before it, types included. */
const LAYERS = ['foundation', 'mapper', 'database', 'resource', 'layers', 'pipeline', 'nest', 'admin'];

function layerRules(layer, index) {
  const above = [...LAYERS.slice(index + 1), 'index[.]js'].join('|');
  const upward = { regex: `^([.][.]/)+(${above})(/|$)`, message: 'Imports go down: see docs/code-map.md.' };
  const mapper =
    layer === 'mapper'
      ? { regex: '^(@nestjs/|typeorm|class-)|/foundation/(problem|transformer-)', message: 'The mapper stands alone.' }
      : { regex: '/mapper/(?!internals[.]js)', message: 'Routes use the mapper through mapper/internals.ts.' };
  return { files: [`src/${layer}/**/*.ts`], rules: refuseImports(upward, mapper) };
}

export default defineConfig(
  globalIgnores(['**/dist/', 'build/', 'bench/**/build/', 'test/docs/build/', '**/node_modules/', 'coverage/']),
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { '@typescript-eslint/no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }] } },
  {
    files: ['**/*.{js,mjs,cjs}'],
    languageOptions: {
      globals: Object.fromEntries(
        ['process', 'console', 'fetch', 'URL', 'Buffer', 'performance', 'setTimeout', 'clearTimeout'].map((name) => [
          name,
          'readonly',
        ]),
      ),
    },
  },
  {
    files: ['src/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createNodeResolver({ extensionAlias: { '.js': ['.ts', '.js'] } })],
    },
    rules: {
      'import-x/order': [
        'error',
        { groups: [['builtin', 'external'], 'parent', 'sibling'], alphabetize: { order: 'asc' } },
      ],
      curly: ['error', 'multi-line'],
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  LAYERS.map(layerRules),
  {
    files: ['admin/**/*.{ts,tsx}'],
    rules: {
      'max-lines': ['error', 300],
      ...refuseImports({ regex: '/src/(?!admin/model$)', message: 'The page shares only the types of its model.' }),
    },
  },
  {
    files: ['example/**/*.ts'],
    rules: refuseImports({ regex: '/src/', message: 'The example uses the public API only.' }),
  },
);
