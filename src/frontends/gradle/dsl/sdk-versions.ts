import type { Call } from '../eval/call.js';
import { Unknown, type Value } from '../eval/values.js';
import { Block, type Member, method, refused, type Shape, shape, VALUE } from './block.js';

// An SDK version is a number, a platform's name such as `android-36.1`, or a block: `compileSdk { version = release(36) }`.

const RELEASE = shape({ 'minorApiLevel sdkExtension': VALUE });
const PLATFORM_NAME = /^android-(\d+)(?:\.(\d+))?(?:-ext(\d+))?$/;

function platformName(level: Value, minor: Value, extension: Value, call: Call): string {
  const part = (prefix: string, value: Value): string => (value === null ? '' : prefix + call.textOf(value));
  return part('android-', level) + part('.', minor) + part('-ext', extension);
}

export const PREVIEW = refused('droidpkg builds only for released versions of Android', 'give an API level');

const SDK_SPEC = shape({
  version: VALUE,
  release: method((call, spec) => {
    const details = call.configure(new Block(RELEASE, spec.problems));
    if (!call.closure) return call.value(0);
    return platformName(call.value(0), details.value('minorApiLevel'), details.value('sdkExtension'), call);
  }),
  'preview canary beta addon': PREVIEW,
});

function versionIn(call: Call, block: Block): Value {
  return call.configure(new Block(SDK_SPEC, block.problems)).value('version') ?? Unknown.at(call.place);
}

/** `minSdk`, `targetSdk` and `maxSdk`. */
export const SDK_LEVEL: Member = { kind: 'value', fromBlock: versionIn };

/**
 * The members of `android` that set the compile SDK. A platform's name sets the level, the minor level and the
 * extension at once.
 */
export const COMPILE_SDK: Shape = {
  compileSdk: {
    kind: 'value',
    fromBlock: versionIn,
    convert: (value, android, call) => {
      const [, level, minor, extension] = (typeof value === 'string' && PLATFORM_NAME.exec(value.trim())) || [];
      if (!level) return value;
      android.put('compileSdkMinor', minor ? Number(minor) : null, call);
      android.put('compileSdkExtension', extension ? Number(extension) : null, call);
      return Number(level);
    },
  },
  compileSdkVersion: {
    kind: 'alias',
    name: 'compileSdk',
    read: (android, call) => {
      const level = android.value('compileSdk');
      return level && platformName(level, android.value('compileSdkMinor'), android.value('compileSdkExtension'), call);
    },
  },
  'compileSdkMinor compileSdkExtension': VALUE,
  'compileSdkPreview compileSdkAddon': PREVIEW,
};
