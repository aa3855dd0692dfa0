package droidpkg;

import java.io.IOException;
import java.util.List;
import java.util.Set;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.JavaFileObject.Kind;
import javax.tools.StandardLocation;

/** Gives javac {@link CoreClasses} in place of the JDK's classes. It goes in front of {@link JavacFiles}. */
final class CoreFiles extends ForwardingJavaFileManager<JavaFileManager> {
  private static final Location JAVA_BASE = StandardLocation.locationFor("Android's java.base");

  private final CoreClasses classes;

  CoreFiles(JavaFileManager others, CoreClasses classes) {
    super(others);
    this.classes = classes;
  }

  private static boolean isCore(Location location) {
    return location == JAVA_BASE || location == StandardLocation.PLATFORM_CLASS_PATH;
  }

  private JavaFileObject fileOf(String name) {
    return new JavacFiles.ClassFile(name, () -> "the platform") {
      @Override
      byte[] read() throws IOException {
        return classes.read(name);
      }
    };
  }

  @Override
  public boolean hasLocation(Location location) {
    return isCore(location) || location == StandardLocation.SYSTEM_MODULES || super.hasLocation(location);
  }

  @Override
  public Iterable<JavaFileObject> list(Location location, String packageName, Set<Kind> kinds, boolean recurse)
      throws IOException {
    if (!isCore(location)) return super.list(location, packageName, kinds, recurse);
    if (!kinds.contains(Kind.CLASS)) return List.of();
    return classes.list(packageName.replace('.', '/')).stream().map(this::fileOf).toList();
  }

  @Override
  public JavaFileObject getJavaFileForInput(Location location, String name, Kind kind) throws IOException {
    if (!isCore(location)) return super.getJavaFileForInput(location, name, kind);
    return kind == Kind.CLASS && name.equals(CoreClasses.MODULE_INFO) ? fileOf(name) : null;
  }

  @Override
  public Iterable<Set<Location>> listLocationsForModules(Location location) throws IOException {
    if (location == StandardLocation.SYSTEM_MODULES) return List.of(Set.of(JAVA_BASE));
    return super.listLocationsForModules(location);
  }

  @Override
  public Location getLocationForModule(Location location, String module) throws IOException {
    if (location != StandardLocation.SYSTEM_MODULES) return super.getLocationForModule(location, module);
    return module.equals("java.base") ? JAVA_BASE : null;
  }

  @Override
  public String inferModuleName(Location location) throws IOException {
    return location == JAVA_BASE ? "java.base" : super.inferModuleName(location);
  }
}
