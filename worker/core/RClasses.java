package droidpkg;

import static org.objectweb.asm.Opcodes.*;

import java.io.IOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.Deflater;
import org.objectweb.asm.ClassTooLargeException;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.MethodTooLargeException;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.InstructionAdapter;

/** Writes R classes as bytecode: compiling them from source would take longer than compiling most apps. */
public final class RClasses {
  /** A field of R. It is an int, or an array of ints if {@code array} is set. */
  public record Field(String name, int value, int[] array) {}

  /** {@code name} is an internal name, as in {@code a/b/R}. {@code types} gives the fields of each nested class. */
  public record R(String name, boolean constants, Map<String, List<Field>> types) {}

  public record Request(List<R> classes, String output) {}

  /** Filling an element takes up to 8 bytes of code, and a method holds 64 kB. */
  private static final int MOST_ELEMENTS_A_METHOD = 6000;

  /** Writes the classes, and returns the names of those that have more fields than a class file can hold. */
  public static List<String> write(Request request) throws IOException {
    List<String> tooLarge = new ArrayList<>();
    Map<String, byte[]> entries = new HashMap<>();
    for (R r : request.classes) {
      ClassWriter outer = start(r.name);
      r.types.forEach(
          (type, fields) -> {
            String name = r.name + "$" + type;
            ClassWriter nested = start(name);
            for (ClassWriter each : List.of(outer, nested)) {
              each.visitInnerClass(name, r.name, type, ACC_PUBLIC | ACC_STATIC | ACC_FINAL);
            }
            addFields(nested, name, fields, ACC_PUBLIC | ACC_STATIC | (r.constants ? ACC_FINAL : 0));
            try {
              entries.put(name + ".class", nested.toByteArray());
            } catch (ClassTooLargeException | MethodTooLargeException e) {
              tooLarge.add(name);
            }
          });
      entries.put(r.name + ".class", outer.toByteArray());
    }
    ArchiveWriter.writeSorted(request.output, entries, Deflater.NO_COMPRESSION);
    return tooLarge;
  }

  private static ClassWriter start(String name) {
    ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
    writer.visit(V1_8, ACC_PUBLIC | ACC_FINAL | ACC_SUPER, name, null, "java/lang/Object", null);
    MethodVisitor constructor = writer.visitMethod(ACC_PRIVATE, "<init>", "()V", null, null);
    constructor.visitVarInsn(ALOAD, 0);
    constructor.visitMethodInsn(INVOKESPECIAL, "java/lang/Object", "<init>", "()V", false);
    constructor.visitInsn(RETURN);
    constructor.visitMaxs(0, 0);
    return writer;
  }

  private static void addFields(ClassWriter writer, String owner, List<Field> fields, int access) {
    for (Field field : fields) {
      if (field.array == null) writer.visitField(access, field.name, "I", null, field.value);
      else writer.visitField(access, field.name, "[I", null, null);
    }
    List<Field> arrays = fields.stream().filter(field -> field.array != null).toList();
    if (arrays.isEmpty()) return;
    boolean apart = arrays.stream().mapToInt(field -> field.array.length + 1).sum() > MOST_ELEMENTS_A_METHOD;
    InstructionAdapter code = new InstructionAdapter(writer.visitMethod(ACC_STATIC, "<clinit>", "()V", null, null));
    for (Field field : arrays) {
      if (apart) code.invokestatic(owner, addMaker(writer, field), "()[I", false);
      else push(code, field.array);
      code.putstatic(owner, field.name, "[I");
    }
    code.areturn(Type.VOID_TYPE);
    code.visitMaxs(0, 0);
  }

  /** Adds a method that makes a field's array, and gives its name. */
  private static String addMaker(ClassWriter writer, Field field) {
    int access = ACC_PRIVATE | ACC_STATIC | ACC_SYNTHETIC;
    InstructionAdapter code = new InstructionAdapter(writer.visitMethod(access, field.name, "()[I", null, null));
    push(code, field.array);
    code.areturn(Type.getType(int[].class));
    code.visitMaxs(0, 0);
    return field.name;
  }

  private static void push(InstructionAdapter code, int[] array) {
    code.iconst(array.length);
    code.newarray(Type.INT_TYPE);
    for (int i = 0; i < array.length; i++) {
      code.dup();
      code.iconst(i);
      code.iconst(array[i]);
      code.astore(Type.INT_TYPE);
    }
  }
}
