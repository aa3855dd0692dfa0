package droidpkg;

import java.io.File;
import java.io.IOException;
import java.io.StringWriter;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.ServiceConfigurationError;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import javax.annotation.processing.Processor;
import javax.tools.Diagnostic;
import javax.tools.JavaCompiler;
import javax.tools.JavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;
import javax.tools.ToolProvider;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Compiles Java sources into a jar, and tells which source gave each class and what its signature is. */
public final class Javac {
  /**
   * @param compiled the module's classes from an earlier run, which go ahead of the class path
   * @param hidden those of them that javac is not to see
   * @param core the jars that java.* comes from, or null for the JDK's
   * @param generatedSources where annotation processors write sources
   * @param generatedResources where they write other files
   */
  public record Request(
      List<String> sources,
      String encoding,
      List<String> options,
      List<ClassPath.Jar> compiled,
      Set<String> hidden,
      List<ClassPath.Jar> classPath,
      List<ClassPath.Jar> core,
      List<String> processorPath,
      String generatedSources,
      String generatedResources,
      String output) {}

  public record Compiled(String name, String source, ClassSignature signature) {}

  public record Result(List<Problem> problems, List<Compiled> classes) {}

  private static final JavaCompiler COMPILER = ToolProvider.getSystemJavaCompiler();
  private static final Pattern ANONYMOUS = Pattern.compile("\\$\\d+$");

  public static Result compile(Request request) throws IOException {
    Result result = new Result(new ArrayList<>(), new ArrayList<>());
    try (JdkFiles jdk = JdkFiles.open(COMPILER, request.options, !request.processorPath.isEmpty());
        ClassPath compiled = new ClassPath(request.compiled);
        ClassPath classPath = new ClassPath(request.classPath);
        ClassPath core = request.core == null ? null : new ClassPath(request.core);
        ArchiveWriter output = new ArchiveWriter(request.output, Deflater.NO_COMPRESSION);
        URLClassLoader processorLoader = Worker.loaderOf(request.processorPath, ClassLoader.getPlatformClassLoader())) {
      StandardJavaFileManager standard = jdk.manager();
      standard.setLocation(StandardLocation.CLASS_PATH, List.of());
      standard.setLocation(StandardLocation.SOURCE_OUTPUT, List.of(new File(request.generatedSources)));
      standard.setLocation(StandardLocation.CLASS_OUTPUT, List.of(new File(request.generatedResources)));
      JavacFiles.Sink sink =
          (name, source, bytes) -> {
            output.add(name + ".class", ANONYMOUS.matcher(name).find() ? withoutConstructorNames(bytes) : bytes);
            result.classes.add(new Compiled(name, source == null ? null : source.path, ClassSignature.of(bytes)));
          };
      JavacFiles files = new JavacFiles(standard, compiled, request.hidden, classPath, sink);
      StringWriter printed = new StringWriter();
      JavaCompiler.CompilationTask task;
      try {
        task =
            COMPILER.getTask(
                printed,
                core == null ? files : new CoreFiles(files, new CoreClasses(core)),
                diagnostic -> report(diagnostic, result.problems),
                jdk.options(),
                null,
                request.sources.stream().map(path -> new JavacFiles.Source(path, request.encoding)).toList());
      } catch (IllegalArgumentException e) {
        return new Result(List.of(Problem.error("option", e.getMessage())), List.of());
      }
      task.setLocale(Locale.ROOT);
      call(task, request.processorPath.isEmpty() ? null : processorLoader, printed, result.problems);
    }
    return result;
  }

  /** {@code printed} is where javac reports a crash of its own. */
  private static void call(
      JavaCompiler.CompilationTask task, ClassLoader processorLoader, StringWriter printed, List<Problem> problems) {
    boolean succeeded;
    if (processorLoader == null) {
      succeeded = task.call();
    } else {
      try {
        Thread.currentThread().setContextClassLoader(processorLoader);
        var processors = ServiceLoader.load(Processor.class, processorLoader).stream();
        task.setProcessors(processors.map(ServiceLoader.Provider::get).toList());
        succeeded = task.call();
      } catch (RuntimeException | ServiceConfigurationError | LinkageError e) {
        problems.add(Problem.error("processor", String.valueOf(e.getCause() == null ? e : e.getCause())));
        return;
      }
    }
    if (succeeded || problems.stream().anyMatch(Problem::error)) return;
    List<String> report = printed.toString().lines().limit(6).toList();
    problems.add(Problem.error("crash", ("javac failed\n" + String.join("\n", report)).trim()));
  }

  private static void report(Diagnostic<? extends JavaFileObject> diagnostic, List<Problem> problems) {
    if (diagnostic.getKind() == Diagnostic.Kind.NOTE || diagnostic.getKind() == Diagnostic.Kind.OTHER) return;
    JavaFileObject file = diagnostic.getSource();
    boolean placed = file != null && file.getKind() == JavaFileObject.Kind.SOURCE;
    int position = (int) diagnostic.getPosition();
    problems.add(
        new Problem(
            diagnostic.getKind() == Diagnostic.Kind.ERROR,
            diagnostic.getCode(),
            diagnostic.getMessage(Locale.ROOT),
            placed ? file.getName() : null,
            (int) Math.max(0, diagnostic.getLineNumber()),
            placed && position >= 0 ? columnAt(file, position) : 0,
            (int) Math.max(0, diagnostic.getEndPosition() - position)));
  }

  /** Counts the column in characters, since javac's own count takes a tab as up to eight. */
  private static int columnAt(JavaFileObject file, int position) {
    try {
      String text = file.getCharContent(true).toString();
      return position - Math.max(text.lastIndexOf('\n', position - 1), text.lastIndexOf('\r', position - 1));
    } catch (IOException e) {
      return 0;
    }
  }

  /**
   * An anonymous class takes its constructor's parameter names from its superclass if that is compiled in the same run,
   * and makes them up if not. Without them, a class is the same whatever was compiled beside it.
   */
  private static byte[] withoutConstructorNames(byte[] classFile) {
    ClassWriter writer = new ClassWriter(0);
    ClassVisitor filter =
        new ClassVisitor(Opcodes.ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
            MethodVisitor method = super.visitMethod(access, name, type, signature, thrown);
            if (!name.equals("<init>")) return method;
            return new MethodVisitor(Opcodes.ASM9, method) {
              @Override
              public void visitParameter(String parameter, int flags) {}

              @Override
              public void visitLocalVariable(String local, String of, String generic, Label from, Label to, int slot) {}
            };
          }
        };
    new ClassReader(classFile).accept(filter, 0);
    return writer.toByteArray();
  }
}
