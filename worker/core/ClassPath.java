package droidpkg;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * The classes of a list of jars. If two jars have a class, the first wins. What each jar holds is remembered from call
 * to call, and a jar is opened only if a class is read from it. Classes go by their internal names, as in {@code
 * a/b/C$D}.
 */
public final class ClassPath implements Closeable {
  /** If {@code packages} is set, only the packages in which that regular expression is found are visible. */
  public record Jar(String path, String packages) {}

  /** A jar with {@code packages} stays open: it is a download, so it never changes, and it is slow to open. */
  private record Index(String stamp, Map<String, Set<String>> classesByPackage, ZipFile kept) {}

  private static final Map<String, Index> INDEXES = new ConcurrentHashMap<>();

  private final Map<String, Index> jars = new LinkedHashMap<>();
  private final Map<String, ZipFile> open = new HashMap<>();

  public ClassPath(List<Jar> list) {
    for (Jar jar : list) jars.put(jar.path, INDEXES.compute(jar.path, (path, known) -> index(jar, known)));
  }

  /** Whether an entry is code that a device can load: Android has no modules and no multi-release jars. */
  public static boolean isClass(String entry) {
    return entry.endsWith(".class") && !entry.startsWith("META-INF/") && !entry.endsWith("module-info.class");
  }

  /** Returns an entry's name with forward slashes, since some tools on Windows write backslashes. */
  public static String nameOf(ZipEntry entry) {
    return entry.getName().replace('\\', '/');
  }

  public static String classOf(String entry) {
    return entry.substring(0, entry.length() - ".class".length());
  }

  static String packageOf(String name) {
    return name.substring(0, Math.max(0, name.lastIndexOf('/')));
  }

  private Index index(Jar jar, Index known) {
    try {
      BasicFileAttributes file = Files.readAttributes(Path.of(jar.path), BasicFileAttributes.class);
      String stamp = file.fileKey() + " " + file.size() + " " + file.lastModifiedTime() + " " + jar.packages;
      if (known != null && known.stamp.equals(stamp)) return known;
      Map<String, Set<String>> classes = new HashMap<>();
      ZipFile kept = jar.packages == null ? null : new ZipFile(jar.path);
      for (var entries = (kept == null ? zip(jar.path) : kept).entries(); entries.hasMoreElements(); ) {
        String entry = nameOf(entries.nextElement());
        if (isClass(entry)) classes.computeIfAbsent(packageOf(entry), unused -> new HashSet<>()).add(classOf(entry));
      }
      if (jar.packages != null) classes.keySet().removeIf(Pattern.compile(jar.packages).asPredicate().negate());
      return new Index(stamp, classes, kept);
    } catch (IOException e) {
      throw new UncheckedIOException(jar.path + ": " + e.getMessage(), e);
    }
  }

  private synchronized ZipFile zip(String path) throws IOException {
    if (!open.containsKey(path)) open.put(path, new ZipFile(path));
    return open.get(path);
  }

  /** Returns the classes of a package. A class that two jars have is listed twice. */
  public List<String> list(String packageName) {
    List<String> names = new ArrayList<>();
    for (Index index : jars.values()) names.addAll(index.classesByPackage.getOrDefault(packageName, Set.of()));
    return names;
  }

  Set<String> packages() {
    Set<String> names = new HashSet<>();
    for (Index index : jars.values()) names.addAll(index.classesByPackage.keySet());
    return names;
  }

  public Set<String> all() {
    Set<String> names = new HashSet<>();
    for (Index index : jars.values()) index.classesByPackage.values().forEach(names::addAll);
    return names;
  }

  /** The jar that a class comes from, or null. */
  public String find(String name) {
    String packageName = packageOf(name);
    for (var jar : jars.entrySet()) {
      if (jar.getValue().classesByPackage.getOrDefault(packageName, Set.of()).contains(name)) return jar.getKey();
    }
    return null;
  }

  public byte[] read(String name) {
    try {
      String jar = find(name);
      ZipFile zip = jars.get(jar).kept == null ? zip(jar) : jars.get(jar).kept;
      ZipEntry entry = zip.getEntry(name + ".class");
      if (entry == null) entry = zip.getEntry(name.replace('/', '\\') + ".class");
      try (InputStream stream = zip.getInputStream(entry)) {
        return stream.readAllBytes();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(find(name) + ": " + e.getMessage(), e);
    }
  }

  @Override
  public synchronized void close() throws IOException {
    for (ZipFile zip : open.values()) zip.close();
  }
}
