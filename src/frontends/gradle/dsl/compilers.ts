import { alias, exposed, IGNORED, LIST, method, nested, type Shape, shape, VALUE } from './block.js';

/** `kotlinOptions` and `compilerOptions`, of a module or of a task. */
export const KOTLIN_OPTIONS: Shape = {
  'jvmTarget languageVersion apiVersion jvmDefault javaParameters progressiveMode moduleName useIR': VALUE,
  'freeCompilerArgs optIn': LIST,
  'allWarningsAsErrors suppressWarnings extraWarnings verbose': IGNORED,
};

const TOOLCHAIN: Shape = { languageVersion: VALUE, 'vendor implementation': IGNORED };

/** `java { }`. */
export const JAVA = shape({
  'sourceCompatibility targetCompatibility': VALUE,
  toolchain: nested(TOOLCHAIN),
  'withSourcesJar withJavadocJar disableAutoTargetJvm': IGNORED,
});

/** `kotlin { }`. */
export const KOTLIN = shape({
  toolchain: nested(TOOLCHAIN),
  jvmToolchain: method((call, block) => {
    const toolchain = call.configure(block.block('toolchain'));
    if (!call.closure) toolchain.put('languageVersion', call.value(0), call);
    return null;
  }),
  compilerOptions: nested(KOTLIN_OPTIONS),
  kotlinOptions: alias('compilerOptions'),
  target: exposed((block) => block),
  'explicitApi explicitApiWarning kotlinDaemonJvmArgs abiValidation': IGNORED,
});

/** `options` of a JavaCompile task. */
export const JAVAC_OPTIONS: Shape = {
  compilerArgs: LIST,
  'encoding release debug': VALUE,
  debugOptions: nested({ debugLevel: VALUE }),
  // Error Prone and NullAway only check the code.
  'deprecation warnings verbose fork forkOptions incremental failOnError errorprone nullaway': IGNORED,
};
