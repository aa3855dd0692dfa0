import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readManifest } from '../../src/formats/manifest.js';
import { diagnosticsOf } from '../../src/support/diagnostic.js';

const FULL = `<?xml version="1.0" encoding="utf-8"?>
<!-- <uses-sdk a:minSdkVersion="1"/> -->
<manifest xmlns:a="http://schemas.android.com/apk/res/android" package="org.example" a:versionCode="0x10"
    a:versionName="1.0 &amp; up">
  <uses-sdk a:minSdkVersion="9" a:targetSdkVersion="22"/>
  <instrumentation a:name=".Runner" a:targetPackage="org.example.app"/>
  <application a:debuggable="true" a:extractNativeLibs="false"/>
</manifest>`;

function errorsOf(text: string) {
  try {
    readManifest(text, 'm.xml');
    return [];
  } catch (thrown) {
    return diagnosticsOf(thrown);
  }
}

test('attributes are found under whichever prefix names the Android namespace', () => {
  expect(readManifest(FULL, 'm.xml')).toEqual({
    package: 'org.example',
    minSdk: 9,
    targetSdk: 22,
    versionCode: 16,
    versionName: '1.0 & up',
    instrumentations: [{ name: '.Runner', targetPackage: 'org.example.app' }],
    extractNativeLibs: false,
    debuggable: true,
  });
});

test('references and attributes in no namespace count as absent', () => {
  const text = `<manifest xmlns:android="http://schemas.android.com/apk/res/android" versionCode="3">
    <application android:debuggable="@bool/debug"/></manifest>`;
  expect(readManifest(text, 'm.xml')).toEqual({ instrumentations: [] });
});

test('malformed XML is reported at its line and column', () => {
  expect(errorsOf('<manifest>\n  <application>\n  </manifest>')).toMatchObject([
    {
      message:
        "malformed XML: expected closing tag 'application' (opened in line 2, col 3) instead of closing tag 'manifest'",
      span: { file: 'm.xml', line: 3, column: 3 },
    },
  ]);
});

test('a damaged manifest is read, or refused with a position', () => {
  const edit = fc.tuple(fc.nat(FULL.length), fc.nat(20), fc.string({ unit: fc.constantFrom(...'<>/"&;!?[]-= a') }));
  fc.assert(
    fc.property(edit, ([at, cut, text]) => {
      for (const { span } of errorsOf(FULL.slice(0, at) + text + FULL.slice(at + cut))) expect(span?.line).toBeTruthy();
    }),
    { seed: 1, numRuns: 500 },
  );
});
