import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

export default [
  { ignores: ['build*/', '**/node_modules/', '**/*.generated.ts'] },
  js.configs.recommended,
  ...typescript.configs.recommended.map((config) => ({ ...config, files: ['**/*.{ts,mts}'] })),
  { files: ['**/*.mjs'], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
  {
    files: ['**/*.js'],
    languageOptions: { globals: { ...globals.browser, ...globals.commonjs, wcause: 'readonly' } },
  },
];
