package droidpkg;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.ModuleVisitor;
import org.objectweb.asm.Opcodes;

/** Android's java.*, in the form in which javac takes a JDK's: as a boot class path, or as the module java.base. */
record CoreClasses(ClassPath platform) {
  static final String MODULE_INFO = "module-info";

  /**
   * javac calls this class to check for null, as in {@code outer.new Inner()}. Below level 19, D8 replaces those calls.
   */
  private static final String OBJECTS = "java/util/Objects";

  /**
   * javac names these in the code that it writes for lambdas, records and switches, and D8 removes them again. Where
   * the platform lacks one, it comes from the JDK.
   */
  private static final List<String> FOR_JAVAC =
      Stream.of(
              "Enum$EnumDesc MatchException constant/ClassDesc constant/Constable constant/ConstantDesc",
              "constant/DirectMethodHandleDesc constant/MethodHandleDesc constant/MethodTypeDesc",
              "constant/DynamicConstantDesc invoke/CallSite invoke/ConstantBootstraps invoke/LambdaConversionException",
              "invoke/LambdaMetafactory invoke/MethodHandle invoke/MethodHandleInfo invoke/MethodHandles",
              "invoke/MethodHandles$Lookup invoke/MethodType invoke/SerializedLambda invoke/TypeDescriptor",
              "invoke/TypeDescriptor$OfField invoke/TypeDescriptor$OfMethod runtime/ObjectMethods runtime/SwitchBootstraps",
              OBJECTS)
          .flatMap(names -> Stream.of(names.split(" ")))
          .map(name -> name.equals(OBJECTS) ? name : "java/lang/" + name)
          .filter(name -> Object.class.getResource("/" + name + ".class") != null)
          .toList();

  List<String> list(String packageName) {
    if (!packageName.startsWith("java/")) return List.of();
    List<String> names = new ArrayList<>(platform.list(packageName));
    for (String name : FOR_JAVAC) {
      if (ClassPath.packageOf(name).equals(packageName) && platform.find(name) == null) names.add(name);
    }
    return names;
  }

  byte[] read(String name) throws IOException {
    if (name.equals(MODULE_INFO)) return moduleInfo();
    if (platform.find(name) != null) return platform.read(name);
    if (name.equals(OBJECTS)) return objects();
    try (InputStream stream = Object.class.getResourceAsStream("/" + name + ".class")) {
      return stream.readAllBytes();
    }
  }

  /** Writes an Objects with only the method that javac calls. The JDK's names other classes that the platform lacks. */
  private static byte[] objects() {
    ClassWriter writer = new ClassWriter(0);
    writer.visit(Opcodes.V1_8, Opcodes.ACC_PUBLIC | Opcodes.ACC_FINAL, OBJECTS, null, "java/lang/Object", null);
    writer.visitMethod(
        Opcodes.ACC_PUBLIC | Opcodes.ACC_STATIC,
        "requireNonNull",
        "(Ljava/lang/Object;)Ljava/lang/Object;",
        "<T:Ljava/lang/Object;>(TT;)TT;",
        null);
    return writer.toByteArray();
  }

  private byte[] moduleInfo() {
    Set<String> packages = platform.packages();
    FOR_JAVAC.forEach(name -> packages.add(ClassPath.packageOf(name)));
    ClassWriter writer = new ClassWriter(0);
    writer.visit(Opcodes.V9, Opcodes.ACC_MODULE, MODULE_INFO, null, null, null);
    ModuleVisitor module = writer.visitModule("java.base", 0, null);
    for (String name : packages) {
      if (name.startsWith("java/")) module.visitExport(name, 0);
    }
    module.visitEnd();
    return writer.toByteArray();
  }
}
