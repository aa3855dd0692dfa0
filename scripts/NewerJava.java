package droidpkg.platform;

import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.objectweb.asm.tree.ClassNode;

/**
 * Prints worker/platform/newer-java.txt: the declarations that Android has taken from releases of Java after 17. When
 * the pin of R8 is raised, compile it beside worker/platform, and run it on the newest JDK with R8's jar as its argument.
 *
 * <p>The columns are the kind of row, the class, the access flags in hex, a name, a descriptor (of a class, its
 * superclass), a generic signature, and the interfaces, the exceptions or the value.
 */
public final class NewerJava {
  public static void main(String[] args) throws IOException {
    Map<String, Integer> levels = ApiLevels.read(args[0]);
    System.out.println("# Written by scripts/NewerJava.java.");
    try (JavaApi java = new JavaApi()) {
      for (String name : new TreeSet<>(levels.keySet())) {
        Path file = Path.of(URI.create("jrt:/")).resolve("/modules/java.base/" + name + ".class");
        if (name.contains(" ") || !name.startsWith("java") || !Files.exists(file)) continue;
        print(JavaApi.parse(Files.readAllBytes(file)), java.releasesOf(name), levels);
      }
    }
  }

  private static void print(ClassNode type, List<ClassNode> older, Map<String, Integer> levels) {
    if (older.isEmpty()
        || type.interfaces.stream().anyMatch(face -> levels.containsKey(face) && !older.get(0).interfaces.contains(face))) {
      row("class", type, type.access, null, type.superName, type.signature, String.join(",", type.interfaces));
    }
    for (var inner : type.innerClasses) {
      boolean isOwn = type.name.equals(inner.outerName) || type.name.equals(inner.name);
      boolean isOld = older.stream().flatMap(old -> old.innerClasses.stream()).anyMatch(old -> old.name.equals(inner.name));
      if (isOwn && !isOld && levels.containsKey(inner.name)) {
        row("nested", type, inner.access, inner.innerName, inner.name, null, null);
      }
    }
    for (var field : type.fields) {
      if (!isVisible(field.access) || !levels.containsKey(Surface.field(type.name, field.name))) continue;
      if (older.stream().flatMap(old -> old.fields.stream()).anyMatch(old -> old.name.equals(field.name))) continue;
      row("field", type, field.access, field.name, field.desc, field.signature, field.value);
    }
    for (var method : type.methods) {
      String key = method.name + method.desc;
      if (!isVisible(method.access) || !levels.containsKey(Surface.method(type.name, method.name, method.desc))) continue;
      if (older.stream().flatMap(old -> old.methods.stream()).anyMatch(old -> key.equals(old.name + old.desc))) continue;
      row("method", type, method.access, method.name, method.desc, method.signature, String.join(",", method.exceptions));
    }
  }

  private static boolean isVisible(int access) {
    return (access & (ACC_PUBLIC | ACC_PROTECTED)) != 0;
  }

  private static void row(String kind, ClassNode type, int access, Object... rest) {
    Stream<String> words = Stream.of(rest).map(word -> word == null || word.equals("") ? "-" : word.toString());
    System.out.printf("%s %s %x %s\n", kind, type.name, access & 0xffff, words.collect(Collectors.joining(" ")));
  }
}
