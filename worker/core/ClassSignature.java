package droidpkg;

import static org.objectweb.asm.Opcodes.ACC_ENUM;
import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.ASM9;

import com.google.gson.Gson;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.TypePath;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;

/**
 * All of a class that another source file can depend on.
 *
 * @param identifier the name by which source code calls the class
 * @param hash a hash of everything but its fields
 * @param fields a hash of each field, which includes the value of a constant
 * @param mentions the classes that the signature refers to
 */
public record ClassSignature(
    String identifier, String hash, Map<String, String> fields, boolean constants, Set<String> mentions) {
  /** Returns null for a local or anonymous class, which no other file can name. */
  public static ClassSignature of(byte[] classFile) {
    Reader reader = new Reader();
    new ClassReader(classFile).accept(reader, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    if (reader.local) return null;
    reader.mentions.remove(reader.name);
    return new ClassSignature(reader.identifier, hash(reader.stub.toByteArray()), reader.fields, reader.constants, reader.mentions);
  }

  public record MentionsRequest(String jar, String output) {}

  /** Writes the names of all the classes that the signatures of a jar's classes refer to, as a JSON array. */
  public static void listMentions(MentionsRequest request) throws IOException {
    Set<String> mentions = new TreeSet<>();
    try (ClassPath classes = new ClassPath(List.of(new ClassPath.Jar(request.jar, null)))) {
      for (String name : classes.all()) {
        try {
          ClassSignature signature = of(classes.read(name));
          if (signature != null) mentions.addAll(signature.mentions);
        } catch (IllegalArgumentException | IndexOutOfBoundsException damaged) {
          // No code can be compiled against a damaged class, and the tool that needs it will report it.
        }
      }
    }
    Files.writeString(Path.of(request.output), new Gson().toJson(mentions));
  }

  private static String hash(byte[] bytes) {
    try {
      return HexFormat.of().formatHex(MessageDigest.getInstance("SHA-256").digest(bytes), 0, 10);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }

  private static final class Reader extends ClassVisitor {
    final ClassWriter stub = new ClassWriter(0);
    final Map<String, String> fields = new TreeMap<>();
    final Set<String> mentions = new TreeSet<>();
    final Remapper collector =
        new Remapper(ASM9) {
          @Override
          public String map(String type) {
            if (!type.startsWith("java/")) mentions.add(type);
            return type;
          }
        };
    String name;
    String identifier;
    boolean local;
    boolean constants;

    Reader() {
      super(ASM9);
      cv = new ClassRemapper(stub, collector);
    }

    private static boolean isHidden(int access) {
      return (access & (ACC_PRIVATE | ACC_SYNTHETIC)) != 0;
    }

    @Override
    public void visit(int version, int access, String name, String signature, String parent, String[] interfaces) {
      this.name = name;
      identifier = name.substring(name.lastIndexOf('/') + 1);
      super.visit(version, access, name, signature, parent, interfaces);
    }

    @Override
    public void visitOuterClass(String owner, String method, String descriptor) {
      local = true;
    }

    /** Leaves out the annotation in which Kotlin maps line numbers, since any edit changes it. */
    @Override
    public AnnotationVisitor visitAnnotation(String type, boolean visible) {
      return type.equals("Lkotlin/jvm/internal/SourceDebugExtension;") ? null : super.visitAnnotation(type, visible);
    }

    @Override
    public void visitNestHost(String host) {}

    @Override
    public void visitNestMember(String member) {}

    /** Keeps only the class's own entries, since the list also names every nested class that a method body uses. */
    @Override
    public void visitInnerClass(String inner, String outer, String simpleName, int access) {
      if (inner.equals(name)) identifier = simpleName;
      if (inner.equals(name) || name.equals(outer)) stub.visitInnerClass(inner, outer, simpleName, access);
    }

    @Override
    public FieldVisitor visitField(int access, String field, String descriptor, String signature, Object value) {
      if (isHidden(access)) return null;
      // A switch depends on all of an enum's constants without naming them.
      if ((access & ACC_ENUM) != 0) stub.visitField(access, field, descriptor, signature, value);
      String all = access + collector.mapDesc(descriptor) + collector.mapSignature(signature, true);
      fields.put(field, hash((value == null ? all : all + "=" + value).getBytes(StandardCharsets.UTF_8)));
      constants |= value != null;
      // Kotlin reads from a field's annotations whether it can be null.
      return new FieldVisitor(ASM9) {
        @Override
        public AnnotationVisitor visitAnnotation(String annotation, boolean visible) {
          fields.put(field, hash((fields.get(field) + annotation).getBytes(StandardCharsets.UTF_8)));
          return null;
        }

        @Override
        public AnnotationVisitor visitTypeAnnotation(int type, TypePath path, String annotation, boolean visible) {
          return visitAnnotation(path + annotation, visible);
        }
      };
    }

    @Override
    public MethodVisitor visitMethod(int access, String method, String descriptor, String signature, String[] thrown) {
      if (isHidden(access) || method.equals("<clinit>")) return null;
      return super.visitMethod(access, method, descriptor, signature, thrown);
    }
  }
}
