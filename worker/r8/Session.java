package droidpkg.r8;

import com.android.tools.r8.AssertionsConfiguration;
import com.android.tools.r8.BaseCompilerCommand;
import com.android.tools.r8.ByteDataView;
import com.android.tools.r8.ClassFileResourceProvider;
import com.android.tools.r8.CompilationFailedException;
import com.android.tools.r8.CompilationMode;
import com.android.tools.r8.DexIndexedConsumer;
import com.android.tools.r8.Diagnostic;
import com.android.tools.r8.DiagnosticsHandler;
import com.android.tools.r8.DiagnosticsLevel;
import com.android.tools.r8.ProgramResource;
import com.android.tools.r8.diagnostic.DefinitionContext;
import com.android.tools.r8.diagnostic.MissingDefinitionInfo;
import com.android.tools.r8.diagnostic.MissingDefinitionsDiagnostic;
import com.android.tools.r8.origin.Origin;
import com.android.tools.r8.origin.PathOrigin;
import com.android.tools.r8.position.TextPosition;
import com.android.tools.r8.position.TextRange;
import droidpkg.ClassPath;
import droidpkg.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.zip.ZipFile;

/** What every run of D8, R8 or L8 needs: its settings, its class paths and the list of its problems. */
final class Session implements DiagnosticsHandler {
  /**
   * @param withJdk the JDK supplies the classes that the platform lacks
   * @param desugarJson the configuration of core library desugaring, if that is on
   */
  record Settings(
      int minSdk, boolean debug, boolean assertions, List<ClassPath.Jar> platform, boolean withJdk, String desugarJson) {}

  interface Work {
    void run(Session session) throws IOException, CompilationFailedException;
  }

  private final List<Problem> problems = Collections.synchronizedList(new ArrayList<>());
  private final Set<Origin> platform = new HashSet<>(Set.of(JdkClasses.ORIGIN));
  private final List<ClassPath> opened = new ArrayList<>();

  static List<Problem> run(Work work) throws IOException {
    Session session = new Session();
    try {
      work.run(session);
    } catch (CompilationFailedException e) {
      for (Throwable cause = e; cause != null; cause = cause.getCause()) {
        if (cause instanceof OutOfMemoryError exhausted) throw exhausted;
      }
      if (session.problems.stream().noneMatch(Problem::error)) {
        session.problems.add(Problem.error("crash", String.valueOf(e.getCause())));
      }
    } finally {
      for (ClassPath classPath : session.opened) classPath.close();
    }
    return session.problems;
  }

  void configure(BaseCompilerCommand.Builder<?, ?> builder, Settings settings) {
    builder.setMinApiLevel(settings.minSdk).setMode(settings.debug ? CompilationMode.DEBUG : CompilationMode.RELEASE);
    if (!settings.platform.isEmpty()) libraryOf(settings).forEach(builder::addLibraryResourceProvider);
    for (ClassPath.Jar jar : settings.platform) platform.add(origin(jar.path()));
    if (settings.assertions) {
      builder.addAssertionsConfiguration(AssertionsConfiguration.Builder::compileTimeEnableAllAssertions);
    }
    if (settings.desugarJson != null) builder.addDesugaredLibraryConfiguration(settings.desugarJson);
  }

  List<ClassFileResourceProvider> libraryOf(Settings settings) {
    ClassPath classes = open(settings.platform);
    return settings.withJdk ? List.of(providerOf(classes), new JdkClasses(classes)) : List.of(providerOf(classes));
  }

  ClassFileResourceProvider provider(List<ClassPath.Jar> jars) {
    return providerOf(open(jars));
  }

  private ClassPath open(List<ClassPath.Jar> jars) {
    ClassPath classPath = new ClassPath(jars);
    opened.add(classPath);
    return classPath;
  }

  private static ClassFileResourceProvider providerOf(ClassPath classPath) {
    return new ListedClasses() {
      @Override
      public Set<String> getClassDescriptors() {
        return classPath.all().stream().map(name -> "L" + name + ";").collect(Collectors.toSet());
      }

      @Override
      public ProgramResource getProgramResource(String descriptor) {
        String name = descriptor.substring(1, descriptor.length() - 1);
        String jar = classPath.find(name);
        if (jar == null) return null;
        return ProgramResource.fromBytes(origin(jar), ProgramResource.Kind.CF, classPath.read(name), Set.of(descriptor));
      }
    };
  }

  static Origin origin(String path) {
    return new PathOrigin(Path.of(path));
  }

  /** Hands over the wanted entries of an archive, in the order of their names. */
  static void forEachEntry(String archive, Predicate<String> wanted, BiConsumer<String, byte[]> action)
      throws IOException {
    Map<String, byte[]> contents = new TreeMap<>();
    try (ZipFile zip = new ZipFile(archive)) {
      for (var entry : Collections.list(zip.entries())) {
        String name = ClassPath.nameOf(entry);
        if (name.endsWith("/") || !wanted.test(name)) continue;
        try (InputStream stream = zip.getInputStream(entry)) {
          contents.put(name, stream.readAllBytes());
        }
      }
    }
    contents.forEach(action);
  }

  /** Collects dex files under names that sort as they are numbered. */
  static class DexFiles extends DexIndexedConsumer.ForwardingConsumer {
    final Map<String, byte[]> entries = new ConcurrentHashMap<>();

    DexFiles() {
      super(null);
    }

    @Override
    public void accept(int index, ByteDataView data, Set<String> descriptors, DiagnosticsHandler handler) {
      entries.put((1000 + index) + ".dex", data.copyByteData());
    }
  }

  /** Leaves out the missing classes that only the platform's own classes refer to, since an app cannot mend those. */
  private List<MissingDefinitionInfo> missedByApp(MissingDefinitionsDiagnostic diagnostic) {
    return diagnostic.getMissingDefinitions().stream()
        .filter(missing -> !missing.getReferencedFromContexts().stream().allMatch(this::isInPlatform))
        .toList();
  }

  private boolean isInPlatform(DefinitionContext context) {
    return platform.contains(context.getOrigin());
  }

  @Override
  public DiagnosticsLevel modifyDiagnosticsLevel(DiagnosticsLevel level, Diagnostic diagnostic) {
    return diagnostic instanceof MissingDefinitionsDiagnostic missing && missedByApp(missing).isEmpty()
        ? DiagnosticsLevel.INFO
        : level;
  }

  private String messageOf(Diagnostic diagnostic) {
    return diagnostic instanceof MissingDefinitionsDiagnostic missing
        ? missedByApp(missing).stream().map(MissingDefinitionInfo::getDiagnosticMessage).collect(Collectors.joining("\n"))
        : diagnostic.getDiagnosticMessage();
  }

  @Override
  public void error(Diagnostic diagnostic) {
    add(true, diagnostic);
  }

  @Override
  public void warning(Diagnostic diagnostic) {
    add(false, diagnostic);
  }

  @Override
  public void info(Diagnostic diagnostic) {}

  private void add(boolean error, Diagnostic diagnostic) {
    Origin origin = diagnostic.getOrigin();
    while (origin != null && !(origin instanceof PathOrigin)) origin = origin.parent();
    var position = diagnostic.getPosition() instanceof TextRange range ? range.getStart() : diagnostic.getPosition();
    TextPosition at = position instanceof TextPosition text ? text : null;
    problems.add(
        new Problem(
            error,
            diagnostic.getClass().getSimpleName(),
            messageOf(diagnostic),
            origin instanceof PathOrigin file ? file.getPath().toString() : null,
            at == null ? 0 : at.getLine(),
            at == null ? 0 : Math.max(0, at.getColumn()),
            0));
  }
}
