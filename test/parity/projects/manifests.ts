import { aar, ANDROID, manifest, TOOLS } from '../../rig/makers.js';
import { activity, app, library, type ParityProjects, source } from '../project.js';

const MAIN = 'src/main/AndroidManifest.xml';
const permission = (name: string, more = '') => `<uses-permission android:name="android.permission.${name}" ${more}/>`;
const data = (name: string, value: string, more = '') =>
  `<meta-data android:name="${name}" android:value="${value}" ${more}/>`;

function graph(body: string) {
  return `<navigation ${ANDROID} xmlns:app="http://schemas.android.com/apk/res-auto">${body}</navigation>`;
}

/** The attributes that the navigation library would define. */
const NAVIGATION_ATTRIBUTES = `<resources>
  <attr name="uri" format="string"/><attr name="graph" format="reference"/>
  <attr name="action" format="string"/><attr name="mimeType" format="string"/>
</resources>`;

export const projects: ParityProjects = {
  'manifest-overlays': {
    variant: 'freeDebug',
    files: app(`android { flavorDimensions 'price'; productFlavors { free {} } }`, {
      [MAIN]: manifest(`${permission('CAMERA')}${permission('INTERNET')}
        <application android:label="main" android:allowBackup="true">${data('who', 'main')}<activity android:name=".Main"/></application>`),
      'src/free/AndroidManifest.xml': manifest(
        `${permission('CAMERA', 'tools:node="remove"')}<application android:label="free" tools:replace="android:label"/>`,
        TOOLS,
      ),
      'src/debug/AndroidManifest.xml': manifest(
        `<application android:usesCleartextTraffic="true" tools:remove="android:allowBackup">
          ${data('who', 'debug', 'tools:node="replace"')}<activity android:name=".Main" android:exported="true"/>
        </application>`,
        TOOLS,
      ),
      ...activity('org.example.app.Main'),
    }),
  },

  'manifest-of-libraries': {
    files: async () => ({
      ...app(
        `android.defaultConfig { applicationId 'org.shop'; manifestPlaceholders = [host: 'app.example', key: 'app'] }
        dependencies { implementation project(':core'); implementation files('ads.aar') }`,
        {
          'ads.aar': await aar('org.ads', {
            'AndroidManifest.xml': manifest(
              `<uses-sdk android:minSdkVersion="21" android:targetSdkVersion="33"/>${permission('INTERNET')}
            <queries><package android:name="org.store"/></queries>
            <uses-feature android:name="android.hardware.camera" android:required="false"/>
            <application>${data('ads', '${applicationId} ${key}')}</application>`,
              'package="org.ads"',
            ),
          }),
        },
      ),
      ...library('core', `android.defaultConfig.manifestPlaceholders.key = 'core'`, {
        [MAIN]: manifest(`<permission android:name="\${applicationId}.OWN"/>
          <uses-feature android:name="android.hardware.camera"/>
          <application>${data('core', '${host} ${key}')}<activity android:name=".Screen"/></application>`),
        'src/debug/AndroidManifest.xml': manifest(permission('VIBRATE')),
        ...activity('org.example.core.Screen'),
      }),
    }),
  },

  'manifest-implied-permissions': {
    files: async () => ({
      ...app(`dependencies { implementation files('old.aar'); implementation project(':core') }`, {
        'old.aar': await aar('org.old', {
          'AndroidManifest.xml': manifest(
            `<uses-sdk android:targetSdkVersion="3"/>${permission('READ_CONTACTS')}`,
            'package="org.old"',
          ),
        }),
      }),
      ...library('core'),
    }),
  },

  'manifest-of-libraries-without-levels': {
    files: async () => ({
      ...app(`dependencies { implementation files('bare.aar'); implementation project(':core') }`, {
        'bare.aar': await aar('org.bare'),
      }),
      'core/build.gradle':
        "apply plugin: 'com.android.library'\nandroid { namespace 'org.example.core'; compileSdk 35 }",
      [`core/${MAIN}`]: manifest(permission('WRITE_CONTACTS')),
    }),
  },

  'manifest-gives-the-values': {
    files: {
      'app/build.gradle': `apply plugin: 'com.android.application'
        android { namespace 'org.example.app'; compileSdk 35; buildFeatures.buildConfig = true }`,
      [`app/${MAIN}`]: manifest(
        '<uses-sdk android:minSdkVersion="21" android:targetSdkVersion="30"/><application/>',
        'android:versionCode="7" android:versionName="seven"',
      ),
    },
  },

  'manifest-without-versions': {
    files: {
      'app/build.gradle': `apply plugin: 'com.android.application'
        android { namespace 'org.example.app'; compileSdk 35; buildFeatures.buildConfig = true; defaultConfig.minSdk 22 }`,
      [`app/${MAIN}`]: manifest('<application/>'),
    },
  },

  'manifest-with-odd-versions': {
    files: app(`android.buildFeatures.buildConfig = true
      android.defaultConfig { versionName ''; versionNameSuffix '-x'; maxSdk 36 }`),
  },

  'manifest-min-sdk-of-library': {
    files: {
      ...app(`dependencies { implementation project(':core') }`),
      ...library('core', 'android.defaultConfig.minSdk 26'),
    },
    fails: { gradle: /minSdkVersion 24 cannot be smaller than version 26/, droidpkg: /26/ },
  },

  'manifest-override-library': {
    files: {
      ...app(`dependencies { implementation project(':core') }`, {
        [MAIN]: manifest('<uses-sdk tools:overrideLibrary="org.example.core"/><application/>', TOOLS),
      }),
      ...library('core', 'android.defaultConfig.minSdk 26'),
    },
  },

  'manifest-package-differs-from-namespace': {
    files: app('', { [MAIN]: manifest('<application/>', 'package="org.other"') }),
    fails: { gradle: /Incorrect package="org.other"/, droidpkg: /org\.other/ },
  },

  'manifest-embedded-dex': {
    files: app('', {
      [MAIN]: manifest('<application android:useEmbeddedDex="true"/>'),
      ...source('org.example.app.Main'),
    }),
  },

  'manifest-navigation-graphs': {
    files: async () => ({
      ...app(
        `android.defaultConfig.manifestPlaceholders.host = 'app.example'
        dependencies { implementation project(':core'); implementation files('help.aar') }`,
        {
          [MAIN]: manifest(`<application>
          <activity android:name=".Main" android:exported="true"><nav-graph android:value="@navigation/routes"/></activity>
        </application>`),
          'src/main/res/values/attrs.xml': NAVIGATION_ATTRIBUTES,
          'src/main/res/navigation/routes.xml': graph(
            '<fragment><deepLink app:uri="https://main.example/"/></fragment>',
          ),
          'src/debug/res/navigation/routes.xml': graph(`
          <fragment><deepLink android:autoVerify="true" app:uri="https://\${host}/items/{id}"/></fragment>
          <fragment><deepLink app:uri="\${applicationId}://open" app:action="org.example.OPEN" app:mimeType="text/plain"/></fragment>
          <include app:graph="@navigation/core"/><include app:graph="@navigation/help"/>`),
          'help.aar': await aar('org.help', {
            'R.txt': 'int navigation help 0x0\n',
            'res/navigation/help.xml': graph('<fragment><deepLink app:uri="help.example/faq"/></fragment>'),
            'navigation.json': JSON.stringify([
              {
                name: 'help',
                navigationXmlIds: [],
                deepLinks: [
                  {
                    schemes: ['https'],
                    host: 'help.example',
                    port: -1,
                    path: '/faq',
                    sourceFilePosition: { mSourceFile: { mDescription: 'help' }, mSourcePosition: {} },
                    isAutoVerify: false,
                    action: 'android.intent.action.VIEW',
                  },
                ],
              },
            ]),
          }),
          ...activity('org.example.app.Main'),
        },
      ),
      ...library('core', `android.defaultConfig.manifestPlaceholders.host = 'core.example'`, {
        [MAIN]: manifest(`<application>
          <activity android:name=".Screen" android:exported="true"><nav-graph android:value="@navigation/core"/></activity>
        </application>`),
        'src/main/res/navigation/core.xml': graph('<fragment><deepLink app:uri="core://${host}/.*"/></fragment>'),
        ...activity('org.example.core.Screen'),
      }),
    }),
  },

  'manifest-legacy-multidex': {
    listed: /^org\.example/,
    files: app(
      `android.defaultConfig { minSdk 19; multiDexEnabled true }\ndependencies { implementation 'androidx.multidex:multidex:2.0.1' }`,
      source('org.example.app.Main'),
    ),
  },

  'manifest-multidex-library-without-the-setting': {
    listed: /^org\.example/,
    files: app(`android.defaultConfig.minSdk 19\ndependencies { implementation 'androidx.multidex:multidex:2.0.1' }`),
  },

  'library-without-sdk-levels': {
    files: {
      ...app("dependencies { implementation project(':core') }"),
      'core/build.gradle':
        "apply plugin: 'com.android.library'\nandroid { namespace 'org.example.core'; compileSdk 35 }",
    },
  },
};
