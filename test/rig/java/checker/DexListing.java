import com.android.tools.smali.dexlib2.AccessFlags;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedDexFile;
import com.android.tools.smali.dexlib2.iface.ClassDef;
import com.android.tools.smali.dexlib2.iface.Field;
import com.android.tools.smali.dexlib2.iface.Method;
import com.android.tools.smali.dexlib2.iface.instruction.Instruction;
import com.android.tools.smali.dexlib2.iface.instruction.ReferenceInstruction;
import com.android.tools.smali.dexlib2.iface.reference.MethodReference;
import com.android.tools.smali.dexlib2.iface.reference.StringReference;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** The classes of an APK or a bundle with their members, in the detail that two builds are compared in. */
final class DexListing {
  /** {@code value} is that of a static field, where it is known. {@code calls} and {@code strings} are a method's. */
  record Member(String access, String name, Object value, Set<String> calls, Set<String> strings) {}

  record Listed(String name, String access, List<String> supertypes, List<Member> members) {}

  static List<Listed> read(File archive) throws IOException {
    Map<String, ClassDef> definitions = new TreeMap<>();
    try (var zip = new ZipFile(archive)) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        if (!entry.getName().matches("(base/dex/)?classes\\d*\\.dex")) continue;
        var dex = new DexBackedDexFile(null, zip.getInputStream(entry).readAllBytes());
        for (ClassDef definition : dex.getClasses()) definitions.put(definition.getType(), definition);
      }
    }
    var statics = new StaticValues(definitions);
    return definitions.values().stream().map(definition -> list(definition, statics.of(definition.getType()))).toList();
  }

  private static Listed list(ClassDef definition, Map<String, Object> values) {
    List<Member> members = new ArrayList<>();
    for (Field field : definition.getFields()) {
      String access = words(AccessFlags.getAccessFlagsForField(field.getAccessFlags()));
      members.add(new Member(access, DexFacts.member(field), values.get(field.getName()), Set.of(), Set.of()));
    }
    for (Method method : definition.getMethods()) members.add(list(method));
    List<String> supertypes = new ArrayList<>(List.of(definition.getSuperclass()));
    supertypes.addAll(definition.getInterfaces());
    return new Listed(
        DexFacts.javaName(definition.getType()),
        words(AccessFlags.getAccessFlagsForClass(definition.getAccessFlags())),
        supertypes.stream().map(DexFacts::javaName).toList(),
        members);
  }

  private static Member list(Method method) {
    String access = words(AccessFlags.getAccessFlagsForMethod(method.getAccessFlags()));
    var member = new Member(access, DexFacts.member(method), null, new TreeSet<>(), new TreeSet<>());
    if (method.getImplementation() == null) return member;
    for (Instruction instruction : method.getImplementation().getInstructions()) {
      if (!(instruction instanceof ReferenceInstruction referring)) continue;
      if (referring.getReference() instanceof StringReference text) member.strings.add(text.getString());
      if (referring.getReference() instanceof MethodReference callee) {
        member.calls.add(DexFacts.javaName(callee.getDefiningClass()) + "." + DexFacts.member(callee));
      }
    }
    return member;
  }

  private static String words(AccessFlags[] flags) {
    return Arrays.stream(flags).map(AccessFlags::toString).collect(Collectors.joining(" "));
  }
}
