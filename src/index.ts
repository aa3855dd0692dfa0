export { type Diagnostic, Failure, type Span } from './support/diagnostic.js';
export type { LogEvent } from './support/log.js';
export { renderDiagnostic } from './support/render-diagnostic.js';
export { preprocess, preprocessToFile, type PreprocessFileRequest } from './api/preprocess.js';
export type { Defines, Preprocessed, PreprocessorInput, PreprocessRequest } from './formats/preprocessor.js';
export { explodeAars, type ExplodeRequest } from './api/explode-aars.js';
export type { AarComponent } from './model/static-aar.js';
export { extractDex, type ExtractDexRequest } from './api/extract-dex.js';
export * from './api/version-code.js';
export { importGradle, type ImportOptions } from './api/import-gradle.js';
export { build, type BuildOptions, type BuildResult, type BuiltApk } from './api/build.js';
export { cacheInfo, type CacheInfo, type CacheOptions, prune } from './api/cache.js';
export { chromeTrace, criticalPath } from './api/profile.js';
export { clobber, type Configuration, configure } from './api/configure.js';
export { type LoadedProject, loadProject, type TreeOptions } from './api/project.js';
export { retrace, type RetraceOptions } from './api/retrace.js';
export * from './api/deps.js';
export { listTests, type ListTestsOptions, type TestList } from './api/list-tests.js';
export type { Test } from './api/testing/resolve.js';
export { fileInfo, type FileInfoOptions } from './api/file-info.js';
export type { FileInfo } from './frontends/mozbuild/file-info.js';
export {
  checkFiles,
  compareFiles,
  type Comparison,
  inspect,
  type Inspection,
  type InspectOptions,
} from './api/inspect.js';
export { init, type InitOptions, type NewApp } from './api/init.js';
export { doctor, type Finding } from './api/doctor.js';
export { install, type InstallOptions, type InstallResult } from './api/install.js';
export { runTests, type RunTestsOptions, type TestResult, type TestRun } from './api/run-tests.js';
export { type BackendName, runBackend } from './api/backend.js';
export type { BackendResult } from './api/backend/write.js';
export { generateJni } from './api/jni.js';
export { buildWithReport } from './api/report.js';
