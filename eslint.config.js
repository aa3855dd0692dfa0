import js from '@eslint/js';
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript';
import { importX } from 'eslint-plugin-import-x';
import globals from 'globals';
import ts from 'typescript-eslint';

const STAGES = ['aar', 'resources', 'javac', 'kotlin', 'dex', 'apk', 'versioncode', 'extras'];
const STAGE_USES = ['model', 'engine/task.js', 'toolchain', 'formats'];
const CONFIG = 'frontends/config';
const FRONT_END_USES = ['model', 'features', 'formats', CONFIG];

/** What each folder of src/ may import, besides itself and support/. docs/architecture.md gives the reasons. */
const MAY_USE = {
  support: [],
  model: [],
  engine: [],
  formats: [],
  maven: ['model', 'formats'],
  toolchain: ['maven', 'model'],
  [CONFIG]: ['model'],
  'frontends/mozbuild': FRONT_END_USES,
  'frontends/gradle': FRONT_END_USES,
  'frontends/ant': [...FRONT_END_USES, 'frontends/gradle/is-gradle-project.js', 'toolchain/sdk.js'],
  'frontends/gecko': [...FRONT_END_USES, 'frontends/mozbuild', 'versioncode'],
  ...Object.fromEntries(STAGES.map((stage) => [stage, STAGE_USES])),
  dex: [...STAGE_USES, 'javac/signature-files.js'],
  features: [...STAGES, ...STAGE_USES],
  plan: ['features', ...STAGES, ...STAGE_USES],
  'api/import': ['frontends/gradle', 'frontends/mozbuild', ...FRONT_END_USES],
  'api/testing': FRONT_END_USES,
  'api/inspect': ['toolchain', 'formats', 'versioncode'],
  'api/init': ['formats'],
  'api/doctor': [CONFIG, 'api/device', 'maven', 'toolchain'],
  'api/device': ['model', CONFIG, 'toolchain', 'api/testing'],
  'api/report': ['model', 'engine', 'api/inspect'],
  'api/backend': ['plan', 'javac', 'engine', ...STAGE_USES],
};

const layers = Object.entries(MAY_USE).map(([folder, uses]) => ({
  target: `src/${folder}`,
  from: 'src',
  except: [...new Set([folder, 'support', ...uses])].map((path) => path.replace(/\.js$/, '.ts')),
}));

export default ts.config(
  { ignores: ['dist/', 'examples/', 'fixtures/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['test/**/*.ts', '*.ts'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { 'import-x': importX },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/parsers': { '@typescript-eslint/parser': ['.ts'] },
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    rules: {
      'import-x/no-cycle': ['error', { ignoreExternal: true }],
      'import-x/no-restricted-paths': [
        'error',
        { zones: [...layers, { target: 'src/api', from: 'src/cli', message: 'The API never prints.' }] },
      ],
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
);
