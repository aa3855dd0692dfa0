package droidpkg.platform;

import droidpkg.ClassPath;
import java.io.BufferedInputStream;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.ObjectInputStream;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.codehaus.mojo.animal_sniffer.Clazz;
import org.objectweb.asm.tree.ClassNode;

/** The names of the classes and members of the public API at one level. A class's key is its internal name. */
final class Surface {
  /** Before level 16 these were no part of android.jar, and the SDK's build tools added them to the class path. */
  private static final List<String> ANNOTATIONS =
      List.of(
          "android/annotation/SuppressLint",
          "android/annotation/SuppressLint value()[Ljava/lang/String;",
          "android/annotation/TargetApi",
          "android/annotation/TargetApi value()I");

  private final Set<String> keys = new HashSet<>(1 << 19);

  static String field(String owner, String name) {
    return owner + " " + name;
  }

  static String method(String owner, String name, String descriptor) {
    return owner + " " + name + descriptor;
  }

  /**
   * R8 knows when each part of today's API appeared. What has since been removed comes from Animal Sniffer's signatures
   * of the android.jar of nearby levels, and for old levels from the published stubs.
   */
  Surface(PublicApi.Request request, Map<String, Integer> levels) throws IOException {
    int level = 2 * request.api() + request.minor();
    levels.forEach(
        (key, since) -> {
          if (since <= level) keys.add(key);
        });
    Set<String> nearby = new HashSet<>();
    for (String file : request.signatures()) nearby.addAll(keysIn(file));
    if (request.stubs() != null) {
      // The signatures are of a much later level, so they count only for the packages that the stubs leave out.
      nearby.removeIf(key -> key.startsWith("android/") && !key.startsWith("android/test/") || key.startsWith("dalvik/"));
      nearby.addAll(keysOfStubs(request.stubs()));
      keys.addAll(ANNOTATIONS);
    }
    for (String key : nearby) {
      if (!levels.containsKey(key)) keys.add(key);
    }
    if (request.olderStubs() != null) keys.addAll(keysOfStubs(request.olderStubs()));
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

  private static Set<String> keysOfStubs(String file) throws IOException {
    Set<String> found = new HashSet<>();
    try (ZipFile jar = new ZipFile(file)) {
      for (ZipEntry entry : Collections.list(jar.entries())) {
        if (!ClassPath.isClass(entry.getName())) continue;
        ClassNode type = JavaApi.parse(jar.getInputStream(entry).readAllBytes());
        found.add(type.name);
        type.fields.forEach(each -> found.add(field(type.name, each.name)));
        type.methods.forEach(each -> found.add(method(type.name, each.name, each.desc)));
      }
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
