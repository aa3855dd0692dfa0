// The benchmark app: a Material app of any size, with the same sources as a moz.build tree or as a Gradle project.
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** How many classes of about 145 lines each. Every five of them share a layout, a drawable and a string. */
export const SIZES = { small: 20, large: 2000, huge: 20000 };

/** Where each form keeps its sources. */
export const SOURCE_FOLDER = { mozbuild: 'app', gradle: 'app/src/main' };

/** The source that each kind of edit changes. */
export const EDITED = { code: 'java/org/example/bench/p0/Part7.java', resource: 'res/values/strings.xml' };

const ANDROID = 'xmlns:android="http://schemas.android.com/apk/res/android"';
const LIBRARIES = ['com.google.android.material:material:1.12.0', 'androidx.appcompat:appcompat:1.7.1'];

const range = (n) => Array.from({ length: n }, (_, i) => i);
const packageOf = (i) => `org.example.bench.p${Math.floor(i / 40)}`;

/** `repositories` are as in DROIDPKG_REPOSITORIES. */
export function writeApp(root, { classes, form = 'mozbuild', repositories = ['central', 'google'] }) {
  const write = (path, text) => {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  };
  for (const [path, text] of sources(classes)) write(join(SOURCE_FOLDER[form], path), text);
  const buildFiles = form === 'gradle' ? gradleFiles(repositories) : MOZBUILD_FILES;
  for (const [path, text] of Object.entries(buildFiles)) write(path, text);
}

function* sources(classes) {
  const screens = Math.ceil(classes / 5);
  for (const i of range(classes))
    yield [`java/${packageOf(i).replaceAll('.', '/')}/Part${i}.java`, part(i, i % screens)];
  for (const i of range(screens)) {
    yield [`res/layout/screen_${i}.xml`, layout(i)];
    yield [`res/drawable/shape_${i}.xml`, `<shape ${ANDROID}><corners android:radius="${i % 20}dp"/></shape>\n`];
  }
  const titles = range(screens).map((i) => `  <string name="title_${i}">Title ${i} edit-0</string>\n`);
  yield ['res/values/strings.xml', `<resources>\n${titles.join('')}</resources>\n`];
  yield ['java/org/example/bench/Main.java', MAIN];
  yield ['AndroidManifest.xml', MANIFEST];
}

function part(i, screen) {
  const methods = range(7).map((m) => method(i, m));
  return `package ${packageOf(i)};

import android.util.Log;
import android.view.View;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.example.bench.R;

public class Part${i} {
  private String label = "${i}";

  public int bind(View view) {
    view.setOnClickListener(v -> label = "edit-0");
    view.post(new Runnable() {
      @Override public void run() { view.setTag(view.getContext().getString(R.string.title_${screen})); }
    });
    return R.layout.screen_${screen};
  }
${methods.join('')}}
`;
}

const method = (i, m) => `
  public int step${m}(List<String> names, int seed) {
    Map<String, Integer> seen = new HashMap<>();
    int total = seed + ${i * 7 + m};
    for (String name : names) {
      switch (name) {
        case "a${i}": total += name.length(); break;
        case "b${m}": total ^= ${m + 3}; break;
        default: seen.put(name + total, total);
      }
    }
    try {
      total += Integer.parseInt(label.trim());
    } catch (NumberFormatException e) {
      Log.w("Part${i}", "step ${m}: " + seen.size(), e);
    }
    return total + ${i && m % 3 === 0 ? `new ${packageOf(i >> 1)}.Part${i >> 1}().step${(m + 1) % 7}(names, total)` : m};
  }
`;

const layout = (
  i,
) => `<LinearLayout ${ANDROID} android:layout_width="match_parent" android:layout_height="match_parent">
  <com.google.android.material.button.MaterialButton android:id="@+id/button_${i}" android:text="@string/title_${i}"
      android:background="@drawable/shape_${i}" android:layout_width="wrap_content" android:layout_height="wrap_content"/>
</LinearLayout>
`;

const MAIN = `package org.example.bench;

public class Main extends androidx.appcompat.app.AppCompatActivity {
  @Override protected void onCreate(android.os.Bundle state) {
    super.onCreate(state);
    setContentView(R.layout.screen_0);
    new ${packageOf(1)}.Part1().bind(findViewById(R.id.button_0));
  }
}
`;

const MANIFEST = `<manifest ${ANDROID}>
  <application android:label="Bench" android:theme="@style/Theme.Material3.DayNight">
    <activity android:name=".Main" android:exported="true"/>
  </application>
</manifest>
`;

const MOZBUILD_FILES = {
  'moz.build': "DIRS += ['app']\n",
  'app/moz.build': `ANDROID_APK_NAME = 'bench'
ANDROID_APK_PACKAGE = 'org.example.bench'
ANDROID_MIN_SDK = 24
ANDROID_VERSION_CODE = 1
JAVA_SOURCE_DIRS += ['java']
ANDROID_DEPENDENCIES += ${JSON.stringify(LIBRARIES)}
`,
};

function gradleFiles(repositories) {
  const named = { central: 'mavenCentral()', google: 'google()' };
  const declared = repositories.map((name) => named[name] ?? `maven { url = uri('${name}') }`).join('; ');
  return {
    'settings.gradle': `dependencyResolutionManagement { repositories { ${declared} } }\ninclude ':app'\n`,
    'build.gradle': `buildscript {
  repositories { ${declared} }
  dependencies { classpath 'com.android.tools.build:gradle:8.10.1' }
}
`,
    'gradle.properties': `org.gradle.jvmargs=-Xmx4g
org.gradle.caching=true
org.gradle.configuration-cache=true
org.gradle.parallel=true
android.useAndroidX=true
`,
    'app/build.gradle': `apply plugin: 'com.android.application'
android {
  namespace 'org.example.bench'
  compileSdk 35
  defaultConfig {
    minSdk 24
    targetSdk 35
    versionCode 1
  }
  compileOptions {
    sourceCompatibility JavaVersion.VERSION_11
    targetCompatibility JavaVersion.VERSION_11
  }
}
dependencies {
${LIBRARIES.map((library) => `  implementation '${library}'\n`).join('')}  implementation platform('org.jetbrains.kotlin:kotlin-bom:1.8.22')
}
`,
  };
}
