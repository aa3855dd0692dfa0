package droidpkg;

import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import javax.tools.JavaCompiler;
import javax.tools.StandardJavaFileManager;

/**
 * The file manager through which one compilation reads the JDK's classes, and the options to use with it. Finding those
 * classes takes a third of the time of compiling one file, so a manager is handed on to the next compilation.
 *
 * @param spares where it goes when it is closed, if another compilation can use it
 */
record JdkFiles(StandardJavaFileManager manager, List<String> options, Queue<StandardJavaFileManager> spares)
    implements Closeable {
  private static final String CURRENT = "";
  private static final Map<String, Queue<StandardJavaFileManager>> SPARES = new ConcurrentHashMap<>();

  /**
   * A manager remembers its options and the files that processors wrote, so a compilation with either gets a new one.
   */
  static JdkFiles open(JavaCompiler compiler, List<String> options, boolean processes) {
    StandardJavaFileManager plain = compiler.getStandardFileManager(null, Locale.ROOT, StandardCharsets.UTF_8);
    JdkFiles unshared = new JdkFiles(plain, options, null);
    int at = options.indexOf("--release");
    if (processes || options.stream().anyMatch(option -> plain.isSupportedOption(option) >= 0)) return unshared;

    String release = at < 0 ? CURRENT : options.get(at + 1);
    var spares = SPARES.computeIfAbsent(release, unused -> new ConcurrentLinkedQueue<>());
    StandardJavaFileManager manager = spares.poll();
    if (at < 0) return new JdkFiles(manager == null ? plain : manager, options, spares);
    if (manager == null) manager = managerFor(release);
    if (manager == null) return unshared;
    List<String> rewritten = new ArrayList<>(options);
    rewritten.subList(at, at + 2).clear();
    rewritten.addAll(at, List.of("-source", release, "-target", release));
    return new JdkFiles(manager, rewritten, spares);
  }

  /**
   * Returns the manager that {@code --release} would make anew each time. javac has no public API for it, so this may
   * find none.
   */
  private static StandardJavaFileManager managerFor(String release) {
    try {
      Object platform =
          Class.forName("com.sun.tools.javac.platform.PlatformUtils")
              .getMethod("lookupPlatformDescription", String.class)
              .invoke(null, release);
      var getter = Class.forName("com.sun.tools.javac.platform.PlatformDescription").getMethod("getFileManager");
      return platform != null && getter.invoke(platform) instanceof StandardJavaFileManager manager ? manager : null;
    } catch (ReflectiveOperationException e) {
      return null;
    }
  }

  @Override
  public void close() throws IOException {
    if (spares == null) manager.close();
    else spares.add(manager);
  }
}
