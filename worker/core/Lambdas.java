package droidpkg;

import static org.objectweb.asm.Opcodes.*;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.GeneratorAdapter;
import org.objectweb.asm.commons.Method;

/**
 * Copies a tool's jar with its lambdas as plain classes. The JVM would write each such class anew in every build, and its
 * quick compiler makes a call into the VM for each instance. Together that is about 6% of D8's time.
 */
public final class Lambdas {
  public record Request(String input, String output) {}

  private static final String FACTORY = "java/lang/invoke/LambdaMetafactory";
  private static final Type OBJECT = Type.getType(Object.class);

  public static void toClasses(Request request) throws IOException {
    try (ZipFile zip = new ZipFile(request.input);
        ArchiveWriter output = new ArchiveWriter(request.output, Deflater.NO_COMPRESSION)) {
      for (var entry : Collections.list(zip.entries())) {
        try (InputStream stream = zip.getInputStream(entry)) {
          byte[] bytes = stream.readAllBytes();
          boolean hasLambdas =
              ClassPath.isClass(entry.getName()) && new String(bytes, StandardCharsets.ISO_8859_1).contains(FACTORY);
          output.add(entry.getName(), hasLambdas ? rewrite(bytes, output) : bytes);
        }
      }
    }
  }

  private static byte[] rewrite(byte[] classFile, ArchiveWriter output) {
    ClassReader reader = new ClassReader(classFile);
    ClassWriter writer = new ClassWriter(reader, ClassWriter.COMPUTE_MAXS);
    List<Lambda> lambdas = new ArrayList<>();
    ClassVisitor replacer =
        new ClassVisitor(ASM9, writer) {
          @Override
          public MethodVisitor visitMethod(int access, String name, String type, String signature, String[] thrown) {
            return new MethodVisitor(ASM9, super.visitMethod(access, name, type, signature, thrown)) {
              @Override
              public void visitInvokeDynamicInsn(String method, String factory, Handle bootstrap, Object... given) {
                if (bootstrap.getOwner().equals(FACTORY) && bootstrap.getName().equals("metafactory")) {
                  Method declared = new Method(method, ((Type) given[0]).getDescriptor());
                  Lambda lambda =
                      new Lambda(reader, lambdas.size(), new Method("$of", factory), declared, (Handle) given[1], (Type) given[2]);
                  if (lambda.needsOnlyCasts()) {
                    lambdas.add(lambda);
                    super.visitMethodInsn(INVOKESTATIC, lambda.type().getInternalName(), "$of", factory, false);
                    return;
                  }
                }
                super.visitInvokeDynamicInsn(method, factory, bootstrap, given);
              }
            };
          }
        };
    reader.accept(replacer, 0);
    for (Lambda lambda : lambdas) {
      lambda.writeBridge(writer);
      output.add(lambda.type().getInternalName() + ".class", lambda.toClass());
    }
    return writer.toByteArray();
  }

  private static void define(ClassWriter writer, int access, Method method, Consumer<GeneratorAdapter> body) {
    GeneratorAdapter code = new GeneratorAdapter(access, method, null, null, writer);
    body.accept(code);
    code.returnValue();
    code.endMethod();
  }

  private static Type[] concat(Type[] first, Type[] second) {
    return Stream.concat(Arrays.stream(first), Arrays.stream(second)).toArray(Type[]::new);
  }

  /**
   * Its class holds what it captures, and calls a bridge in its owner, which alone may have access to the target.
   *
   * @param factory takes what is captured, and gives the interface
   * @param declared the interface's method
   * @param actual the types that this method has here
   */
  private record Lambda(ClassReader owner, int number, Method factory, Method declared, Handle target, Type actual) {
    Type type() {
      return Type.getObjectType(owner.getClassName() + "$$PlainLambda" + number);
    }

    private Method bridge() {
      Type[] parameters = concat(factory.getArgumentTypes(), declared.getArgumentTypes());
      return new Method("plainLambda$" + number, declared.getReturnType(), parameters);
    }

    private boolean constructs() {
      return target.getTag() == H_NEWINVOKESPECIAL;
    }

    private Type result() {
      return constructs() ? Type.getObjectType(target.getOwner()) : Type.getReturnType(target.getDesc());
    }

    /** One that boxes or widens is rare, and stays as it is. */
    boolean needsOnlyCasts() {
      boolean hasReceiver = !constructs() && target.getTag() != H_INVOKESTATIC;
      Type[] wanted = concat(hasReceiver ? new Type[] {OBJECT} : new Type[0], Type.getArgumentTypes(target.getDesc()));
      Type[] given = bridge().getArgumentTypes();
      return IntStream.range(0, given.length).allMatch(i -> areAlike(given[i], wanted[i]))
          && (declared.getReturnType().equals(Type.VOID_TYPE) || areAlike(result(), declared.getReturnType()));
    }

    private static boolean areAlike(Type a, Type b) {
      return a.equals(b) || (a.getSort() >= Type.ARRAY && b.getSort() >= Type.ARRAY);
    }

    private static void cast(GeneratorAdapter code, Type from, Type to) {
      if (!from.equals(to)) code.checkCast(to);
    }

    /** A bridge that returns nothing leaves the target's result on the stack, as the JVM allows. */
    void writeBridge(ClassWriter writer) {
      int opcode =
          switch (target.getTag()) {
            case H_INVOKESTATIC -> INVOKESTATIC;
            case H_INVOKEVIRTUAL -> INVOKEVIRTUAL;
            case H_INVOKEINTERFACE -> INVOKEINTERFACE;
            default -> INVOKESPECIAL;
          };
      Type[] types = concat(factory.getArgumentTypes(), actual.getArgumentTypes());
      define(writer, ACC_PUBLIC | ACC_STATIC | ACC_SYNTHETIC, bridge(), code -> {
        if (constructs()) {
          code.newInstance(result());
          code.dup();
        }
        for (int i = 0; i < types.length; i++) {
          code.loadArg(i);
          cast(code, code.getArgumentTypes()[i], types[i]);
        }
        code.visitMethodInsn(opcode, target.getOwner(), target.getName(), target.getDesc(), target.isInterface());
        if (!code.getReturnType().equals(Type.VOID_TYPE)) cast(code, result(), code.getReturnType());
      });
    }

    byte[] toClass() {
      Type[] captured = factory.getArgumentTypes();
      Method constructor = new Method("<init>", Type.VOID_TYPE, captured);
      ClassWriter writer = new ClassWriter(ClassWriter.COMPUTE_MAXS);
      String[] interfaces = {factory.getReturnType().getInternalName()};
      writer.visit(V11, ACC_FINAL | ACC_SYNTHETIC, type().getInternalName(), null, OBJECT.getInternalName(), interfaces);
      for (int i = 0; i < captured.length; i++) {
        writer.visitField(ACC_PRIVATE | ACC_FINAL, "f" + i, captured[i].getDescriptor(), null, null);
      }
      define(writer, ACC_PRIVATE, constructor, code -> {
        code.loadThis();
        code.invokeConstructor(OBJECT, Method.getMethod("void <init>()"));
        for (int i = 0; i < captured.length; i++) {
          code.loadThis();
          code.loadArg(i);
          code.putField(type(), "f" + i, captured[i]);
        }
      });
      define(writer, ACC_PUBLIC, declared, code -> {
        for (int i = 0; i < captured.length; i++) {
          code.loadThis();
          code.getField(type(), "f" + i, captured[i]);
        }
        code.loadArgs();
        boolean inInterface = (owner.getAccess() & ACC_INTERFACE) != 0;
        code.visitMethodInsn(INVOKESTATIC, owner.getClassName(), bridge().getName(), bridge().getDescriptor(), inInterface);
      });
      Consumer<GeneratorAdapter> create =
          code -> {
            code.newInstance(type());
            code.dup();
            code.loadArgs();
            code.invokeConstructor(type(), constructor);
          };
      if (captured.length > 0) {
        define(writer, ACC_STATIC, factory, create);
      } else {
        writer.visitField(ACC_PRIVATE | ACC_STATIC | ACC_FINAL, "ONLY", type().getDescriptor(), null, null);
        Method initializer = Method.getMethod("void <clinit>()");
        define(writer, ACC_STATIC, initializer, create.andThen(code -> code.putStatic(type(), "ONLY", type())));
        define(writer, ACC_STATIC, factory, code -> code.getStatic(type(), "ONLY", type()));
      }
      return writer.toByteArray();
    }
  }
}
