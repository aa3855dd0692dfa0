package droidpkg.kotlin;

import static org.objectweb.asm.Opcodes.ACC_PRIVATE;
import static org.objectweb.asm.Opcodes.ASM9;

import droidpkg.ClassSignature;
import droidpkg.ClassPath;
import java.io.IOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.objectweb.asm.AnnotationVisitor;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Label;
import org.objectweb.asm.MethodVisitor;

/**
 * What other code can depend on in compiled Kotlin. Kotlin copies an inline function into its callers, with its line
 * numbers and the classes in its body, so all that comes from a source file with such a function counts.
 */
public final class KotlinAbi {
  public record Request(String jar) {}

  /** {@code table} is what Java sees, and {@code digests} what Kotlin sees. Both go by class. */
  public record Result(Map<String, ClassSignature> table, Map<String, String> digests) {}

  /** Named classes that only serve the bodies of their own file. */
  private static final Pattern HELPER = Pattern.compile("\\$(When|Entries)Mappings$|(^|/)ComposableSingletons\\$");

  public static Result read(Request request) throws IOException, NoSuchAlgorithmException {
    Result result = new Result(new TreeMap<>(), new TreeMap<>());
    try (ClassPath classes = new ClassPath(List.of(new ClassPath.Jar(request.jar, null)))) {
      Map<String, String> sources = new TreeMap<>();
      Set<String> withInline = new HashSet<>();
      for (String name : classes.all()) {
        InlineFinder finder = new InlineFinder();
        new ClassReader(classes.read(name)).accept(finder, ClassReader.SKIP_FRAMES);
        sources.put(name, name.substring(0, name.lastIndexOf('/') + 1) + finder.source);
        if (finder.found) withInline.add(sources.get(name));
      }
      MessageDigest sha256 = MessageDigest.getInstance("SHA-256");
      for (String name : sources.keySet()) {
        byte[] bytes = classes.read(name);
        ClassSignature signature = HELPER.matcher(name).find() ? null : ClassSignature.of(bytes);
        if (signature != null) result.table.put(name, signature);
        byte[] seen = withInline.contains(sources.get(name)) ? bytes : signature == null ? null : declarations(bytes);
        if (seen != null) result.digests.put(name, HexFormat.of().formatHex(sha256.digest(seen), 0, 10));
      }
    }
    return result;
  }

  /** Unlike Java, Kotlin uses synthetic methods, and the values of private fields. */
  private static byte[] declarations(byte[] classFile) {
    ClassWriter writer = new ClassWriter(0);
    ClassVisitor filter =
        new ClassVisitor(ASM9, writer) {
          @Override
          public void visitNestMember(String member) {}

          @Override
          public void visitInnerClass(String inner, String outer, String simpleName, int access) {}

          @Override
          public AnnotationVisitor visitAnnotation(String type, boolean visible) {
            return type.endsWith("/SourceDebugExtension;") ? null : super.visitAnnotation(type, visible);
          }

          @Override
          public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
            boolean hidden = (access & ACC_PRIVATE) != 0 || name.startsWith("access$") || name.equals("<clinit>");
            return hidden ? null : super.visitMethod(access, name, type, signature, thrown);
          }
        };
    new ClassReader(classFile).accept(filter, ClassReader.SKIP_CODE | ClassReader.SKIP_DEBUG);
    return writer.toByteArray();
  }

  /** For debuggers, the compiler gives the inline function f a variable named $i$f$f. */
  private static final class InlineFinder extends ClassVisitor {
    private static final String MARKER = "$i$f$";

    String source;
    boolean found;

    InlineFinder() {
      super(ASM9);
    }

    @Override
    public void visitSource(String file, String debug) {
      source = file;
    }

    @Override
    public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
      found |= name.endsWith("$$forInline");
      return new MethodVisitor(ASM9) {
        @Override
        public AnnotationVisitor visitAnnotation(String annotation, boolean visible) {
          found |= annotation.equals("Lkotlin/internal/InlineOnly;");
          return null;
        }

        @Override
        public void visitLocalVariable(String local, String of, String generic, Label from, Label to, int slot) {
          if ((access & ACC_PRIVATE) != 0 || !local.startsWith(MARKER)) return;
          String function = local.substring(MARKER.length());
          found |= name.equals(function) || name.startsWith(function + "$") || name.startsWith(function + "-");
        }
      };
    }
  }
}
