import com.android.tools.smali.dexlib2.dexbacked.DexBackedDexFile;
import com.android.tools.smali.dexlib2.iface.ClassDef;
import com.android.tools.smali.dexlib2.iface.Method;
import com.android.tools.smali.dexlib2.iface.MethodImplementation;
import com.android.tools.smali.dexlib2.iface.instruction.DualReferenceInstruction;
import com.android.tools.smali.dexlib2.iface.instruction.Instruction;
import com.android.tools.smali.dexlib2.iface.instruction.ReferenceInstruction;
import com.android.tools.smali.dexlib2.iface.reference.CallSiteReference;
import com.android.tools.smali.dexlib2.iface.reference.FieldReference;
import com.android.tools.smali.dexlib2.iface.reference.MethodReference;
import com.android.tools.smali.dexlib2.iface.reference.Reference;
import com.android.tools.smali.dexlib2.iface.reference.TypeReference;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** What the dex files of an APK define, and what they use that nothing defines. */
final class DexFacts {
  record DexClass(
      String dex, String superclass, List<String> fields, List<String> methods, Map<String, Object> statics) {}

  record Code(Map<String, DexClass> classes, Set<String> duplicates, Set<String> invokeCustom, Set<String> dangling) {}

  private final Code code = new Code(new TreeMap<>(), new TreeSet<>(), new TreeSet<>(), new TreeSet<>());
  private final Map<String, ClassDef> definitions = new HashMap<>();
  private final Map<String, Platform.Shape> shapes = new HashMap<>();
  private final Platform platform;

  private DexFacts(Platform platform) {
    this.platform = platform;
  }

  static Code read(File apk, Platform platform) throws IOException {
    var facts = new DexFacts(platform);
    try (var zip = new ZipFile(apk)) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        if (!entry.getName().matches("classes\\d*\\.dex")) continue;
        var dex = new DexBackedDexFile(null, zip.getInputStream(entry).readAllBytes());
        for (ClassDef definition : dex.getClasses()) facts.define(entry.getName(), definition);
      }
    }
    var statics = new StaticValues(facts.definitions);
    for (ClassDef definition : facts.definitions.values()) {
      facts.code.classes().get(javaName(definition.getType())).statics().putAll(statics.of(definition.getType()));
      facts.checkReferences(definition);
    }
    return facts.code;
  }

  private void define(String dex, ClassDef definition) {
    String name = javaName(definition.getType());
    if (definitions.put(definition.getType(), definition) != null) code.duplicates().add(name);
    String superclass = javaName(definition.getSuperclass());
    var facts = new DexClass(dex, superclass, new ArrayList<>(), new ArrayList<>(), new TreeMap<>());
    definition.getFields().forEach(field -> facts.fields().add(member(field)));
    definition.getMethods().forEach(method -> facts.methods().add(member(method)));
    code.classes().put(name, facts);

    var shape = new Platform.Shape(new ArrayList<>(definition.getInterfaces()), new HashSet<>(facts.fields()));
    shape.supertypes().add(definition.getSuperclass());
    shape.members().addAll(facts.methods());
    shapes.put(definition.getType(), shape);
  }

  /** Annotations are left out, since the runtime ignores one whose class is missing. */
  private void checkReferences(ClassDef definition) {
    shapes.get(definition.getType()).supertypes().forEach(this::checkType);
    definition.getFields().forEach(field -> checkType(field.getType()));
    for (Method method : definition.getMethods()) {
      checkType(method.getReturnType());
      method.getParameterTypes().forEach(type -> checkType(type.toString()));
      MethodImplementation body = method.getImplementation();
      if (body == null) continue;
      for (var block : body.getTryBlocks()) {
        for (var handler : block.getExceptionHandlers()) {
          if (handler.getExceptionType() != null) checkType(handler.getExceptionType());
        }
      }
      for (Instruction instruction : body.getInstructions()) {
        if (!(instruction instanceof ReferenceInstruction referring)) continue;
        Reference reference = referring.getReference();
        if (reference instanceof CallSiteReference) {
          code.invokeCustom().add(javaName(definition.getType()) + "." + member(method));
        } else if (reference instanceof TypeReference type) {
          checkType(type.getType());
        } else if (reference instanceof FieldReference field) {
          checkMember(field.getDefiningClass(), member(field));
        } else if (reference instanceof MethodReference callee && !(instruction instanceof DualReferenceInstruction)) {
          checkMember(callee.getDefiningClass(), member(callee));
        }
      }
    }
  }

  private boolean checkType(String descriptor) {
    String element = descriptor.substring(descriptor.lastIndexOf('[') + 1);
    boolean defined = !element.startsWith("L") || find(element).isPresent();
    if (!defined) code.dangling().add(javaName(element));
    return defined;
  }

  private void checkMember(String owner, String member) {
    if (checkType(owner) && !has(owner.startsWith("[") ? "Ljava/lang/Object;" : owner, member)) {
      code.dangling().add(javaName(owner) + "." + member);
    }
  }

  private boolean has(String type, String member) {
    Platform.Shape shape = find(type).orElse(null);
    if (shape == null) return false;
    if (shape.members().contains(member)) return true;
    return !member.startsWith("<init>") && shape.supertypes().stream().anyMatch(supertype -> has(supertype, member));
  }

  private Optional<Platform.Shape> find(String type) {
    return Optional.ofNullable(shapes.get(type)).or(() -> platform.find(type));
  }

  static String member(FieldReference field) {
    return field.getName() + ":" + field.getType();
  }

  static String member(MethodReference method) {
    return method.getName() + "(" + String.join("", method.getParameterTypes()) + ")" + method.getReturnType();
  }

  static String javaName(String descriptor) {
    return descriptor.startsWith("L") ? descriptor.substring(1, descriptor.length() - 1).replace('/', '.') : descriptor;
  }
}
