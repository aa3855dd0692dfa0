package droidpkg.platform;

import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.GZIPInputStream;
import org.codehaus.mojo.animal_sniffer.Clazz;

/** The names of the classes and members of the public API at one level. A class's key is its internal name. */
final class Surface {
  private final Set<String> keys = new HashSet<>(1 << 19);

  static String field(String owner, String name) {
    return owner + " " + name;
  }

  static String method(String owner, String name, String descriptor) {
    return owner + " " + name + descriptor;
  }

  /**
   * R8 knows when each part of today's API appeared. What has since been removed comes from Animal Sniffer's signatures
   * of the android.jar of nearby levels.
   *
   * @param level as {@link ApiLevels} counts
   */
  Surface(int level, Map<String, Integer> levels, List<String> signatures) throws IOException {
    levels.forEach(
        (key, since) -> {
          if (since <= level) keys.add(key);
        });
    for (String file : signatures) {
      for (String key : keysIn(file)) {
        if (!levels.containsKey(key)) keys.add(key);
      }
    }
    // Both sources list it because D8 can work with it, but no android.jar has it.
    keys.remove("sun/misc/Unsafe");
  }

  private static Set<String> keysIn(String file) throws IOException {
    Set<String> found = new HashSet<>();
    try (var objects = new ObjectInputStream(new BufferedInputStream(new GZIPInputStream(new FileInputStream(file))))) {
      for (Clazz type; (type = (Clazz) objects.readObject()) != null; ) {
        found.add(type.getName());
        for (String member : type.getSignatures()) {
          // A field is written as name#descriptor.
          int mark = member.indexOf('#');
          found.add(type.getName() + " " + (mark < 0 ? member : member.substring(0, mark)));
        }
      }
    } catch (ClassNotFoundException e) {
      throw new IOException(file + " holds no signatures", e);
    }
    return found;
  }

  boolean has(String key) {
    return keys.contains(key);
  }

  Set<String> classes() {
    Set<String> names = new TreeSet<>();
    for (String key : keys) {
      if (key.indexOf(' ') < 0) names.add(key);
    }
    return names;
  }
}
