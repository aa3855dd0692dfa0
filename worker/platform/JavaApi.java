package droidpkg.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.tree.ClassNode;

/**
 * The declarations of java.* and its kin, which android-all lacks. They are the same under every JDK: those of Java 17,
 * which each has, with what Android still has of older releases and what it has taken from newer ones.
 */
final class JavaApi implements Closeable {
  /** A class comes from the first of these releases that has it. The others only add members that Java has dropped. */
  private static final List<Integer> RELEASES = List.of(17, 11, 8);

  private static final List<String> MODULES =
      List.of("java.base", "java.compiler", "java.logging", "java.prefs", "java.sql", "java.xml", "java.desktop");

  private final FileSystem history;
  private final Map<Integer, List<Path>> roots = new HashMap<>();
  private final Map<String, ClassNode> additions = new HashMap<>();

  JavaApi() throws IOException {
    history = FileSystems.newFileSystem(Path.of(System.getProperty("java.home"), "lib", "ct.sym"));
    for (int release : RELEASES) roots.put(release, rootsOf(release));
    try (InputStream table = JavaApi.class.getResourceAsStream("/newer-java.txt")) {
      new String(table.readAllBytes(), UTF_8).lines().filter(line -> !line.startsWith("#")).forEach(this::addRow);
    }
  }

  private List<Path> rootsOf(int release) throws IOException {
    // ct.sym has a folder for each set of releases that share a class, named by their digits in base 36.
    String digit = Integer.toString(release, 36).toUpperCase(Locale.ROOT);
    try (Stream<Path> folders = Files.list(history.getPath("/"))) {
      Stream<Path> parents =
          release == Runtime.version().feature()
              ? Stream.of(Path.of(URI.create("jrt:/")).resolve("/modules"))
              : folders.filter(folder -> folder.toString().contains(digit)).sorted();
      return parents.flatMap(parent -> MODULES.stream().map(parent::resolve)).filter(Files::isDirectory).toList();
    }
  }

  /** See scripts/NewerJava.java for the columns. */
  private void addRow(String line) {
    String[] row = Stream.of(line.split(" ")).map(word -> word.equals("-") ? null : word).toArray(String[]::new);
    ClassNode type = additions.computeIfAbsent(row[1], name -> new ClassNode());
    int access = Integer.parseInt(row[2], 16);
    String[] types = row[6] == null ? new String[0] : row[6].split(",");
    switch (row[0]) {
      case "class" -> type.visit(Opcodes.V1_8, access, row[1], row[5], row[4], types);
      case "nested" -> type.visitInnerClass(row[4], row[4].substring(0, row[4].lastIndexOf('$')), row[3], access);
      case "field" -> type.visitField(access, row[3], row[4], row[5], valueOf(row[4], row[6]));
      default -> type.visitMethod(access, row[3], row[4], row[5], types);
    }
  }

  private static Object valueOf(String descriptor, String text) {
    if (text == null) return null;
    return switch (descriptor) {
      case "I" -> (Object) Integer.valueOf(text);
      case "D" -> (Object) Double.valueOf(text);
      default -> throw new IllegalArgumentException("a constant of the type " + descriptor);
    };
  }

  static ClassNode parse(byte[] classFile) {
    ClassNode type = new ClassNode();
    new ClassReader(classFile).accept(type, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    return type;
  }

  /** The class in each release up to 17 that has it, the newest first. */
  List<ClassNode> releasesOf(String name) throws IOException {
    List<ClassNode> found = new ArrayList<>();
    for (int release : RELEASES) {
      String file = name + (release == Runtime.version().feature() ? ".class" : ".sig");
      for (Path root : roots.get(release)) {
        if (Files.exists(root.resolve(file))) found.add(parse(Files.readAllBytes(root.resolve(file))));
      }
    }
    return found;
  }

  /** What later releases added to a class, or null. It has a name if they added the class or changed its supertypes. */
  ClassNode additionsTo(String name) {
    return additions.get(name);
  }

  @Override
  public void close() throws IOException {
    history.close();
  }
}
