package droidpkg.r8;

import com.android.tools.r8.ProgramResource;
import com.android.tools.r8.origin.Origin;
import droidpkg.ClassPath;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.lang.module.ModuleFinder;
import java.lang.module.ModuleReader;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * The running JDK's classes in the packages that Android has too, except for those that {@code platform} has. R8's own
 * provider is not used, since it lists the whole JDK each time that it is made.
 */
record JdkClasses(ClassPath platform) implements ListedClasses {
  static final Origin ORIGIN = Session.origin("(JDK)");

  private static final List<String> MODULES =
      List.of("java.base", "java.logging", "java.prefs", "java.sql", "java.xml", "java.desktop", "jdk.unsupported");
  private static final Pattern ON_ANDROID =
      Pattern.compile("(java/(?!applet|awt/(?!font/))|javax/(crypto|net|security|sql|xml)/|org/(w3c|xml)/|sun/misc/Unsafe)");
  private static final List<ModuleReader> READERS = MODULES.stream().flatMap(JdkClasses::open).toList();

  private static Stream<ModuleReader> open(String module) {
    return ModuleFinder.ofSystem().find(module).stream()
        .map(
            reference -> {
              try {
                return reference.open();
              } catch (IOException e) {
                throw new UncheckedIOException(e);
              }
            });
  }

  private static final class All {
    static final Set<String> DESCRIPTORS = new HashSet<>();

    static {
      try {
        for (ModuleReader reader : READERS) {
          reader
              .list()
              .filter(entry -> ClassPath.isClass(entry) && ON_ANDROID.matcher(entry).lookingAt())
              .forEach(entry -> DESCRIPTORS.add("L" + ClassPath.classOf(entry) + ";"));
        }
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  @Override
  public Set<String> getClassDescriptors() {
    return All.DESCRIPTORS.stream()
        .filter(descriptor -> platform.find(descriptor.substring(1, descriptor.length() - 1)) == null)
        .collect(Collectors.toSet());
  }

  @Override
  public ProgramResource getProgramResource(String descriptor) {
    String entry = descriptor.substring(1, descriptor.length() - 1) + ".class";
    if (!ON_ANDROID.matcher(entry).lookingAt() || platform.find(ClassPath.classOf(entry)) != null) return null;
    for (ModuleReader reader : READERS) {
      try (InputStream stream = reader.open(entry).orElse(null)) {
        if (stream == null) continue;
        byte[] bytes = stream.readAllBytes();
        return ProgramResource.fromBytes(ORIGIN, ProgramResource.Kind.CF, bytes, Set.of(descriptor));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return null;
  }
}
