package droidpkg.kotlin;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_RECORD;
import static org.objectweb.asm.Opcodes.ASM9;
import static org.objectweb.asm.Opcodes.V1_8;

import droidpkg.ArchiveWriter;
import droidpkg.ClassPath;
import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.RecordComponentVisitor;

/** Writes stubs of classes, which hold their declarations and no code, for the Kotlin compiler's class path. */
public final class Stubs {
  private static final Pattern PUBLIC_CLASS = Pattern.compile("(javax?|org)/.*\\.(class|sig)");

  public record Jars(List<ClassPath.Jar> jars, String output) {}

  /** Writes a jar of declarations, in a form that every Kotlin compiler reads. */
  public static void ofJars(Jars request) throws IOException {
    try (ClassPath classes = new ClassPath(request.jars);
        ArchiveWriter output = new ArchiveWriter(request.output, Deflater.NO_COMPRESSION)) {
      for (String name : new TreeSet<>(classes.all())) add(classes.read(name), output);
    }
  }

  public record Jdk(int release, List<String> modules, String output) {}

  /** Writes a jar of declarations for the API that these modules of the JDK had in a release. */
  public static void ofJdk(Jdk request) throws IOException {
    // ct.sym has a folder for each set of releases that share a class, named by their digits in base 36.
    String digit = Integer.toString(request.release, 36).toUpperCase(Locale.ROOT);
    try (FileSystem history = FileSystems.newFileSystem(Path.of(System.getProperty("java.home"), "lib", "ct.sym"));
        Stream<Path> folders = Files.list(history.getPath("/"));
        ArchiveWriter output = new ArchiveWriter(request.output, Deflater.NO_COMPRESSION)) {
      List<Path> roots =
          request.release == Runtime.version().feature()
              ? List.of(Path.of(URI.create("jrt:/")).resolve("/modules"))
              : folders.filter(folder -> folder.toString().contains(digit)).sorted().toList();
      for (Path root : roots) {
        for (String module : request.modules) {
          if (Files.isDirectory(root.resolve(module))) addPublicPackages(root.resolve(module), output);
        }
      }
    }
  }

  private static void addPublicPackages(Path module, ArchiveWriter output) throws IOException {
    try (Stream<Path> files = Files.walk(module)) {
      for (Path file : files.sorted().distinct().toList()) {
        if (PUBLIC_CLASS.matcher(module.relativize(file).toString()).matches()) add(Files.readAllBytes(file), output);
      }
    }
  }

  private static void add(byte[] classFile, ArchiveWriter output) {
    ClassReader reader = new ClassReader(classFile);
    Declarations declarations = new Declarations();
    reader.accept(declarations, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    if (!declarations.local) output.add(reader.getClassName() + ".class", declarations.toByteArray());
  }

  private static final class Declarations extends ClassVisitor {
    private static final String PLATFORM_ANNOTATIONS = "Landroid/annotation/";

    boolean local;

    Declarations() {
      super(ASM9, new ClassWriter(0));
    }

    byte[] toByteArray() {
      return ((ClassWriter) cv).toByteArray();
    }

    @Override
    public void visit(int version, int access, String name, String signature, String parent, String[] interfaces) {
      super.visit(V1_8, access & ~ACC_RECORD, name, signature, parent, interfaces);
    }

    @Override
    public void visitOuterClass(String owner, String method, String descriptor) {
      local = true;
    }

    @Override
    public void visitNestHost(String host) {}

    @Override
    public void visitNestMember(String member) {}

    @Override
    public void visitPermittedSubclass(String subclass) {}

    @Override
    public RecordComponentVisitor visitRecordComponent(String name, String descriptor, String signature) {
      return null;
    }

    @Override
    public FieldVisitor visitField(int access, String name, String descriptor, String signature, Object value) {
      return (access & ACC_PRIVATE) != 0 ? null : super.visitField(access, name, descriptor, signature, value);
    }

    @Override
    public MethodVisitor visitMethod(int access, String name, String descriptor, String signature, String[] thrown) {
      if ((access & ACC_PRIVATE) != 0) return null;
      // The platform's own @Nullable is stricter than the SDK's, which has none on findViewById, for one.
      return new MethodVisitor(ASM9, super.visitMethod(access, name, descriptor, signature, thrown)) {
        @Override
        public AnnotationVisitor visitAnnotation(String type, boolean visible) {
          return type.startsWith(PLATFORM_ANNOTATIONS) ? null : super.visitAnnotation(type, visible);
        }

        @Override
        public AnnotationVisitor visitParameterAnnotation(int parameter, String type, boolean visible) {
          return type.startsWith(PLATFORM_ANNOTATIONS) ? null : super.visitParameterAnnotation(parameter, type, visible);
        }
      };
    }
  }
}
