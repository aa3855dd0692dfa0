// A verdict on each option of the Android Gradle plugin 8.10.1 and 9.5.3. The names lack the `android.` in front.

const words = (text: string): string[] => text.trim().split(/\s+/);

/** The options that the front end reads. */
export const FOLLOWED_OPTIONS: readonly string[] = words(`
    aapt2FromMavenOverride builtInKotlin default.androidx.test.runner defaults.buildfeatures.aidl
    defaults.buildfeatures.buildconfig defaults.buildfeatures.renderscript defaults.buildfeatures.shaders
    defaults.buildfeatures.resvalues defaults.buildfeatures.viewbinding defaults.buildfeatures.databinding defaults.buildfeatures.mlmodelbinding
    enableJetifier enableR8.fullMode experimental.disableCompileSdkChecks
    library.defaults.buildfeatures.androidresources namespacedRClass nonFinalResIds nonTransitiveRClass
    proguard.failOnMissingFiles r8.proguardAndroidTxt.disallowed r8.strictFullModeForKeepRules
    sdk.defaultTargetSdkToCompileSdkIfUnset useAndroidX`);

export interface RefusedOptions {
  readonly names: readonly string[];
  /** The value that changes nothing. If this is unset, every value changes the APK. */
  readonly harmless?: boolean;
  /** What the options ask for, in the words of the error message. */
  readonly what: string;
  /** The only kind of build that the options matter to. An `optimized` build is shrunk, or not debuggable. */
  readonly only?: 'optimized' | 'shrunk' | 'tests';
  /** The first major version of the plugin that heeds the options. */
  readonly since?: number;
  readonly advice?: string;
}

export const REFUSED_OPTIONS: readonly RefusedOptions[] = [
  {
    names: ['consumeDependenciesAsSharedLibraries', 'enableOemTokenLibraries'],
    harmless: false,
    what: 'shared libraries of resources',
  },
  { names: ['enableResourceNamespacingDefault'], harmless: false, what: 'namespaced resources' },
  { names: ['generateManifestClass'], harmless: false, what: 'the Manifest class' },
  {
    names: ['experimental.library.desugarAndroidTest'],
    harmless: false,
    what: "forced desugaring of a library's tests",
  },
  { names: ['experimental.privacysandboxsdk.enable'], harmless: false, what: 'the privacy sandbox' },
  {
    names: ['dependency.disableAllConstraints'],
    harmless: false,
    what: "tests with other versions of the app's libraries",
  },
  {
    names: ['injected.invoked.from.ide', 'injected.testOnly', 'injected.deploy.instant-app'],
    harmless: false,
    what: "the IDE's own kinds of APK",
  },
  { names: ['injected.build.abi', 'injected.build.api', 'injected.build.codename'], what: 'an APK for one device' },
  { names: ['profilingMode', 'advanced.profiling.transforms'], what: 'builds for the profiler' },
  { names: ['enableApiModelingAndGlobalSynthetics'], what: 'a choice of how calls of newer APIs are dexed' },
  { names: ['simulateAgpVersionBehavior'], what: 'acting as another version of the plugin' },
  {
    names: words('key.alias key.password store.file store.password store.type v1-enabled v2-enabled').map(
      (name) => `injected.signing.${name}`,
    ),
    what: 'a key from properties',
    advice: 'sign with --keystore FILE',
  },
  {
    names: ['enableResourceOptimizations'],
    harmless: true,
    what: 'a release that keeps the paths of its resources',
    only: 'optimized',
  },
  {
    names: ['bundle.enableUncompressedNativeLibs'],
    harmless: true,
    what: 'compressed native libraries in a bundle',
    only: 'optimized',
    advice: 'set packaging.jniLibs.useLegacyPackaging',
  },
  {
    names: ['proguard.enableRulesExtraction'],
    harmless: true,
    what: 'leaving out the rules that jars hold',
    only: 'shrunk',
  },
  {
    names: ['useMinimalKeepRules'],
    harmless: true,
    what: 'wider rules for the classes that resources name',
    only: 'shrunk',
  },
  {
    names: ['useConditionalKeepRules'],
    harmless: false,
    what: 'conditional rules for the classes that resources name',
    only: 'shrunk',
  },
  {
    names: ['r8.globalOptionsInConsumerRules.disallowed'],
    harmless: true,
    what: "global options in the libraries' rules",
    only: 'shrunk',
    since: 9,
    advice: "put those options, such as -dontobfuscate, in the app's own rules",
  },
  {
    names: ['experimental.testOptions.coverage.onTheFly'],
    harmless: false,
    what: 'a coverage agent in the test APK',
    only: 'tests',
  },
  {
    names: ['dependencyResolution.disable.kotlinPlatformTypeAttribute'],
    harmless: false,
    what: 'another choice among the variants of Kotlin libraries',
  },
];

/** Retired options that may have changed the APK of a plugin before 8, each with the value that changes nothing. */
export const FORMER_OPTIONS: ReadonlyMap<string, boolean | undefined> = new Map([
  ...words('enableR8 enableD8.desugaring enableR8.desugaring enableR8.libraries').map((name) => [name, true] as const),
  ...words(`aaptNamespacing enableExperimentalFeatureDatabinding enableSeparateApkRes useDeprecatedNdk`).map(
    (name) => [name, false] as const,
  ),
  ...words('deprecatedNdkCompileLease injected.build.density').map((name) => [name, undefined] as const),
]);

/** The options that cannot change what the app does, and so are ignored. */
export const IDLE_OPTIONS: readonly string[] = [
  // These options choose the version of a tool, and droidpkg has its own.
  `aapt2Platform aapt2Version builder.sdkDownload r8.versionOverride sdk.channel`,
  // These options decide what the plugin refuses or warns of, not what it makes of a project that it accepts.
  `aar.metadata.defaultMinCompileSdkToCompileSdk debug.obsoleteApi
    dependencyResolutionAtConfigurationTime.disallow disableEarlyManifestParsing disableResourceValidation
    enableClasspathCheckTasks enableDuplicateClassesCheck enableProblemsAPI
    experimental.disableCompileSdkChecks.tests experimental.suppressExtractNativeLibsWarnings
    experimental.suppressManifestPackageWarning experimental.treatManifestMergerWarningsAsErrors
    experimental.verifyLibraryClasses generateSyncIssueWhenLibraryConstraintsAreEnabled injected.studio.version
    injected.studio.version.check javaCompile.suppressSourceTargetDeprecationWarning
    ndk.suppressMinSdkVersionError overridePathCheck overrideVersionCheck r8.gradual.support
    sourceset.disallowProvider suppressUnsupportedCompileSdk suppressUnsupportedOptionWarnings
    sync.suppressAgpWarnings uniquePackageNames unsafe.disable.minSdkLibraryCheck usesSdkInManifest.disallowed`,
  // These options concern lint, unit tests, or how tests are run and apps installed.
  `bundletool.enableLocalTesting enableAdditionalTestOutput experimental.androidTest.builtin_test_platform
    experimental.androidTest.enableEmulatorControl experimental.androidTest.numManagedDeviceShards
    experimental.androidTest.useUnifiedTestPlatform experimental.enableBackupTest experimental.enableNewTestDsl
    experimental.enableScreenshotTest experimental.enableTestFixtures experimental.enableTestFixturesKotlinSupport
    experimental.lint.analysisPerComponent experimental.lint.defaultBaselineConvention experimental.lint.heapSize
    experimental.lint.lintReportAggregation experimental.lint.missingBaselineIsEmptyBaseline
    experimental.lint.printTextReport experimental.lint.reservedMemoryPerTask experimental.lint.version
    experimental.privacysandboxsdk.enableLint experimental.reportAggregationSupport experimental.runLintInProcess
    experimental.skipApksViaBundleIfPossible
    experimental.testOptions.emulatorSnapshots.compressSnapshots
    experimental.testOptions.emulatorSnapshots.maxSnapshotsForTestFailures
    experimental.testOptions.installApkTimeout experimental.testOptions.managedDevices.allowOldApiLevelDevices
    experimental.testOptions.managedDevices.customDevice
    experimental.testOptions.managedDevices.deviceLockTimeoutMinutes
    experimental.testOptions.managedDevices.emulator.showKernelLogging
    experimental.testOptions.managedDevices.includeInMergedReport
    experimental.testOptions.managedDevices.maxConcurrentDevices
    experimental.testOptions.managedDevices.setupTimeoutMinutes experimental.testOptions.uninstallIncompatibleApks
    experimental.testSuite.newReportFormat forceJacocoOutOfProcess inject.apkselect.config
    inject.apkselect.mutipledevicespecs inject.bundle.extractinstant
    injected.androidTest.leaveApksInstalledAfterRun injected.modules.install.list lint.baselineOmitLineNumbers
    lint.printStackTrace lint.useK2Uast onlyEnableUnitTestForTheTestedBuildType
    testSuite.testTaskAdditionalInputsFile testoptions.manageddevices.emulator.gpu
    com.android.test.devicepool.serial com.android.test.jacocoVersion`,
  // These options choose which API scripts and other plugins see.
  `compatibility.enableLegacyApi experimental.declarative
    experimental.enableIdentityTransformsForProcessedArtifacts experimental.legacyTransform.forceNonIncremental
    experimental.newDslInterfaces experimental.r8.plugin.support newDsl newDsl.optOut useNewDslInterfacesForKts`,
  // These options matter only to a feature that stops the build by itself.
  `agde.version buildOnlyTargetAbi convertNonNamespacedDependencies custom.shader.path.required
    defaults.databinding.addKtx enableCmakeBuildCohabitation enableNativeCompilerSettingsCache
    enableParallelJsonGen enableSideBySideCmake experimental.enableDeviceTargetingConfigApi
    experimental.fusedLibrarySupport experimental.fusedLibrarySupport.publicationOnly
    experimental.privacysandboxsdk.plugin.enable experimental.privacysandboxsdk.requireServices
    experimental.useDefaultDebugSigningConfigForProfileableBuildtypes injected.checkJetifier.resultFile
    injected.refresh.external.native.model jetifier.ignorelist kmp.disable.runtime.classpath
    kmp.use.jvm.platform.type maxNumberOfFeaturesBeforeOreo native.buildOutput prefabClassPath prefabVersion
    privacySandboxSdk.apiGenerator privacySandboxSdk.apiGenerator.generatedRuntimeDependencies
    privacySandboxSdk.apiPackager privacySandboxSdk.kotlinCompilerEmbeddable
    firebasePerformanceInstrumentationEnabled`,
  // These options choose the versions that code is compiled against. The packed versions stay the same.
  `dependency.excludeLibraryComponentsFromConstraints dependency.useConstraints
    enableCompileRuntimeClasspathAlignment`,
  // These options decide how much unused code and how many unused resources are dropped.
  `disableMinifyLocalDependenciesForLibraries enableNewResourceShrinker.preciseShrinking
    r8.integratedResourceShrinking r8.optimizedResourceShrinking
    r8.optimizedShrinking`,
  // These options concern notes for stores, debuggers and IDEs, which are not part of the app that runs.
  `bundle.excludeResSourcesForRelease bundle.includeNativeDebugMetadata enableExtractAnnotations
    includeDependencyInfoInApks kotlin.disableInlineScopesNumbers`,
  // These options choose between ways to make the same program.
  `enableAppCompileTimeRClass enableBuildConfigAsBytecode enableGlobalSyntheticsForAllDebugBuilds
    enablePartialRIncrementalBuilds experimental.forceDeterministicApk injected.enableStableIds
    precompileDependenciesResources useFullClasspathForDexingTransform`,
  // These options tune the speed of the build, or its reports, or talk to the IDE.
  `aapt2ThreadPoolSize advanced.profileOutputDir buildartifact.reportfile debug.dumpArtifactsLocations
    dexingNumberOfBuckets dexingReadBuffer.size dexingWriteBuffer.size enableProfileJson
    experimental.additionalArtifactsInModel injected.apk.location injected.attribution.file.location
    injected.avoid.task.registration injected.build.model.feature.full.dependencies injected.build.model.only
    injected.build.model.only.advanced injected.build.model.only.versioned injected.build.model.v2
    keepWorkerActionServicesBetweenBuilds project.createdBy r8.maxWorkers r8.threadPoolSize
    settings.executionProfile testSimulateAgpVersionBehavior`,
  // Both versions have retired these options, and fail unless each has the one value that is left.
  `aaptNamespacing aar.metadata.autoEncodeMinAgpVersion androidTest.nonFinalResIds androidTest.numShards
    androidTest.shardBetweenDevices buildCacheDir
    bundletool.includeRepositoriesInDependencyReport cacheCompileLibResources databinding.enableV2
    databinding.incremental dependencyResolutionAtConfigurationTime.warn deprecatedNdkCompileLease
    disable.res.merge disableAutomaticComponentCreation disallowKotlinSourceSets enableAapt2 enableAapt2DaemonMode
    enableAapt2WorkerActions enableAapt2jni enableArtProfiles enableBuildCache enableCoreLambdaStubs enableD8
    enableD8.desugaring enableD8MainDexList enableDesugar enableDexingArtifactTransform
    enableDexingArtifactTransform.desugaring enableDexingArtifactTransformForExternalLibs
    enableExperimentalFeatureDatabinding enableGlobalSyntheticsGeneration enableGradleWorkers
    enableImprovedDependenciesResolution enableIncrementalDesugaring enableIncrementalDesugaringV2
    enableIncrementalDexingTaskV2 enableIncrementalDexingTransform enableIncrementalDexingV2
    enableIntermediateArtifactsCache enableJacocoTransformInstrumentation enableJvmResourceCompiler
    enableLegacyVariantApi enableNativeConfigurationFolding enableNewResourceProcessing enableNewResourceShrinker
    enableParallelLint enablePrefab enableR8 enableR8.desugaring enableR8.libraries enableRTxtResourceShrinking
    enableSeparateAnnotationProcessing enableSeparateApkRes enableSeparateRClassCompilation enableSideBySideNdk
    enableSourceSetPathsMap enableSymbolTableCaching enableUnitTestBinaryResources enableVcsInfo
    enforceDynamicFeatureVariantMatching excludeRAndManifestDotJavaFromGeneratedSources
    experimental.enableJavaResourceOptimizations experimental.enableStableIds experimental.nonTransitiveAppRClass
    experimental.r8.enableR8ConfigurationAnalyzer experimental.testOptions.emulatorSnapshots
    experimental.testSuiteSupport experimental.useNewLintModel fusedLibrarySupport generateRJava
    incrementalJavaCompile injectSdkMavenRepos injected.aapt2.serial injected.build.density jetifier.blacklist
    jetifier.skipIfPossible keepTimestampsInApk preferCmakeFileApi r8.failOnMissingClasses
    r8.mainDexList.disallowed testConfig.useRelativePath testOptions.failureRetention
    testOptions.failureRetention.compressSnapshots threadPoolSize useAapt2FromMaven
    useCompileClasspathLibraryRClasses useDeprecatedNdk useDexArchive useNewApkCreator useNewJarCreator
    com.android.build.gradle.overridePathCheck com.android.build.gradle.overrideVersionCheck
    com.android.build.threadPoolSize`,
].flatMap(words);
