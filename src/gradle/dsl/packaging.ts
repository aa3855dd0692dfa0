import { alias, IGNORED, LIST, type Member, nested, type Shape, VALUE } from './block.js';

// The blocks of `android { }` that say which files are packed, and how.

const PACKAGING_RULES: Shape = {
  'excludes pickFirsts merges': LIST,
  exclude: alias('excludes'),
  pickFirst: alias('pickFirsts'),
  merge: alias('merges'),
};

export const PACKAGING: Member = nested({
  ...PACKAGING_RULES,
  resources: nested(PACKAGING_RULES),
  jniLibs: nested({ ...PACKAGING_RULES, useLegacyPackaging: VALUE, 'keepDebugSymbols testOnly': IGNORED }),
  'doNotStrip dex': IGNORED,
});

export const ANDROID_RESOURCES: Member = nested({
  'noCompress localeFilters additionalParameters': LIST,
  generateLocaleConfig: VALUE,
  'cruncherEnabled cruncherProcesses failOnMissingConfigEntry': IGNORED,
});

export const BUNDLE: Member = IGNORED;
