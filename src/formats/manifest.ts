import { fail } from '../support/diagnostic.js';
import { ANDROID_NAMESPACE, type XmlElement } from './xml.js';
import { parseXml } from './xml-check.js';

export interface Instrumentation {
  readonly name: string | undefined;
  readonly targetPackage: string | undefined;
  readonly label?: string;
  readonly handleProfiling?: boolean;
  readonly functionalTest?: boolean;
}

/**
 * What a build needs from an AndroidManifest.xml. A number or a flag that is not written out, such as `@bool/debug` or
 * a placeholder, counts as absent.
 */
export interface Manifest {
  readonly package: string | undefined;
  readonly minSdk: number | undefined;
  readonly targetSdk: number | undefined;
  readonly versionCode: number | undefined;
  readonly versionName: string | undefined;
  readonly instrumentations: readonly Instrumentation[];
  readonly extractNativeLibs: boolean | undefined;
  readonly debuggable: boolean | undefined;
}

export function readManifest(text: string, file: string): Manifest {
  const root = parseXml(text, file);
  if (root?.name !== 'manifest') {
    fail('the root element of a manifest must be <manifest>', {
      span: { file, line: 1 },
      hint: `start with <manifest xmlns:android="${ANDROID_NAMESPACE}">`,
    });
  }
  const [usesSdk] = childrenNamed(root, 'uses-sdk');
  const [application] = childrenNamed(root, 'application');
  return {
    package: root.attribute('package'),
    minSdk: toNumber(android(usesSdk, 'minSdkVersion')),
    targetSdk: toNumber(android(usesSdk, 'targetSdkVersion')),
    versionCode: toNumber(android(root, 'versionCode')),
    versionName: android(root, 'versionName'),
    instrumentations: childrenNamed(root, 'instrumentation').map((element) => ({
      name: android(element, 'name'),
      targetPackage: android(element, 'targetPackage'),
      label: android(element, 'label'),
      handleProfiling: toBoolean(android(element, 'handleProfiling')),
      functionalTest: toBoolean(android(element, 'functionalTest')),
    })),
    extractNativeLibs: toBoolean(android(application, 'extractNativeLibs')),
    debuggable: toBoolean(android(application, 'debuggable')),
  };
}

function childrenNamed(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter((child) => child.name === name);
}

function android(element: XmlElement | undefined, name: string): string | undefined {
  return element?.attribute(name, ANDROID_NAMESPACE);
}

function toNumber(text: string | undefined): number | undefined {
  return text && /^(\d+|0x[\da-f]+)$/i.test(text) ? Number(text) : undefined;
}

function toBoolean(text: string | undefined): boolean | undefined {
  return text && /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
}
