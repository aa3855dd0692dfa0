// The plugins that droidpkg passes over, by what they do. Where one can change an APK, its entry says what stops the build.

export const IGNORED_PLUGINS: readonly string[] = [
  // These plugins write files for IDEs.
  'idea eclipse',
  // These plugins check or format sources in tasks of their own, with tools that are on no class path of the app.
  `checkstyle pmd findbugs com.android.lint com.diffplug.spotless com.diffplug.gradle.spotless com.github.spotbugs
    com.ncorti.ktfmt.gradle dev.detekt io.gitlab.arturbosch.detekt org.jlleitschuh.gradle.ktlint org.jmailen.kotlinter`,
  // These plugins add checks to javac, which then makes the same program or fails.
  'net.ltgt.errorprone net.ltgt.nullaway',
  // These plugins report on sources, classes, dependencies or the finished APK.
  `project-report com.autonomousapps.dependency-analysis com.getkeepsafe.dexcount com.github.ben-manes.versions
    org.jetbrains.dokka org.jetbrains.dokka-javadoc org.jetbrains.kotlinx.binary-compatibility-validator
    org.owasp.dependencycheck org.sonarqube`,
  // This plugin rewrites the catalog, and only when its own task is run.
  'nl.littlerobots.version-catalog-update',
  // These plugins measure, log or repeat unit tests. Coverage on a device is a setting of the build type, which stops
  // the build.
  'jacoco org.jetbrains.kotlinx.kover com.adarshr.test-logger org.gradle.test-retry',
  // The libraries, sources and class transforms that these plugins add go to tests that run on the host.
  'app.cash.paparazzi com.android.compose.screenshot io.github.takahirom.roborazzi',
  // This plugin adds a source set for tests. A dependency on `testFixtures(...)` stops the build.
  'java-test-fixtures',
  // These plugins sign, convert or upload what is already built.
  `maven maven-publish signing app.accrescent.tools.bundletool com.github.dcendents.android-maven
    com.google.firebase.appdistribution com.jfrog.bintray io.github.gradle-nexus.publish-plugin`,
  // These plugins concern reports on the build, its cache, and where a JDK comes from.
  `com.gradle.build-scan com.gradle.develocity com.gradle.enterprise org.gradle.android.cache-fix
    org.gradle.toolchains.foojay-resolver-convention`,
  // This plugin makes profiles, and adds build types for measuring them. A build of such a type stops with an error.
  'androidx.baselineprofile',
  // This plugin checks licences. `bundleAndroidAsset` packs its report, and stops the build.
  'app.cash.licensee',
  // This plugin uploads finished apps. A `resolutionStrategy` that takes the version code from Google Play stops a release.
  'com.github.triplet.play',
  // This plugin publishes libraries. Older versions also set `project.version`, so droidpkg treats that as not known.
  'com.vanniktech.maven.publish',
  // This plugin gives the test APK libraries, runner arguments and a resource, so it stops a build of the tests.
  'de.mannodermaus.android-junit5',
  // This plugin adds a type of task. `download.run` outside a task fetches at once, and stops the build.
  'de.undercouch.download',
].flatMap((ids) => ids.split(/\s+/));
