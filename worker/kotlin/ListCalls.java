package droidpkg.kotlin;

import droidpkg.ClassPath;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.objectweb.asm.ClassReader;

/**
 * Kotlin has functions of its own named removeFirst and removeLast. From API 35 a List has methods of those names, and
 * the same source then calls these, which no older device has.
 */
public final class ListCalls {
  public record Request(String jar) {}

  private static final Set<String> LISTS =
      Set.of("java/util/List", "java/util/ArrayList", "java/util/concurrent/CopyOnWriteArrayList");
  private static final Set<String> METHODS = Set.of("removeFirst", "removeLast");
  /** The tags of a class file's constants; see JVMS 4.4. */
  private static final int METHOD = 10;

  private static final int INTERFACE_METHOD = 11;

  /** Returns the classes that call List.removeFirst or List.removeLast. */
  public static Set<String> find(Request request) throws IOException {
    Set<String> callers = new TreeSet<>();
    try (ClassPath classes = new ClassPath(List.of(new ClassPath.Jar(request.jar, null)))) {
      for (String name : classes.all()) {
        if (calls(new ClassReader(classes.read(name)))) callers.add(name.replace('/', '.'));
      }
    }
    return callers;
  }

  private static boolean calls(ClassReader reader) {
    char[] buffer = new char[reader.getMaxStringLength()];
    for (int item = 1; item < reader.getItemCount(); item++) {
      int at = reader.getItem(item);
      int tag = at == 0 ? 0 : reader.readByte(at - 1);
      if (tag != METHOD && tag != INTERFACE_METHOD) continue;
      String method = reader.readUTF8(reader.getItem(reader.readUnsignedShort(at + 2)), buffer);
      if (METHODS.contains(method) && LISTS.contains(reader.readClass(at, buffer))) return true;
    }
    return false;
  }
}
