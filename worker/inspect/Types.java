package droidpkg.inspect;

import com.android.tools.smali.dexlib2.iface.ClassDef;
import com.android.tools.smali.dexlib2.iface.Method;
import com.android.tools.smali.dexlib2.iface.reference.FieldReference;
import com.android.tools.smali.dexlib2.iface.reference.MethodReference;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.FieldVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** The classes that an app finds when it runs: its own, and a device's. Types are descriptors. */
final class Types implements Closeable {
  /** With {@code packages}, it offers only the classes that this expression matches. */
  record Jar(String path, String packages) {}

  /** Members are {@code name:type} or {@code name(parameters)type}. Only a packed class has {@code methods}. */
  record Shape(String type, List<String> supertypes, Set<String> members, Map<String, Method> methods) {}

  private record OpenJar(ZipFile zip, Pattern packages) {}

  /** The part of the JDK that Android has. A platform jar may lack it, and the JDK's own is of another version. */
  private static final Pattern CORE_LIBRARY =
      Pattern.compile(
          "L(java/(io|lang(?!/(management|instrument|module)/)|math|net(?!/http/)|nio|security|sql|text|time|util|awt/font)/"
              + "|java/beans/\\w*PropertyChange|javax/(crypto|net|security/(auth|cert)|sql|xml(?!/(bind|stream|crypto)/))/"
              + "|org/(w3c/dom|xml/sax)/|sun/misc/Unsafe;).*");

  private final Map<String, ? extends ClassDef> packed;
  private final List<OpenJar> jars = new ArrayList<>();
  private final Map<String, Optional<Shape>> shapes = new HashMap<>();
  private final Map<String, List<Shape>> ancestries = new HashMap<>();

  Types(Map<String, ? extends ClassDef> packed, List<Jar> platform) throws IOException {
    this.packed = packed;
    for (Jar jar : platform) {
      jars.add(new OpenJar(new ZipFile(jar.path), Pattern.compile(jar.packages == null ? "" : jar.packages)));
    }
  }

  static String member(FieldReference field) {
    return field.getName() + ":" + field.getType();
  }

  static String member(MethodReference method) {
    return method.getName() + "(" + String.join("", method.getParameterTypes()) + ")" + method.getReturnType();
  }

  boolean isPacked(String type) {
    return packed.containsKey(type);
  }

  boolean exists(String type) {
    return find(type).isPresent() || CORE_LIBRARY.matcher(type).matches();
  }

  /** Whether a type has a member. If a supertype is missing, that cannot be known, and the member is taken to exist. */
  boolean has(String type, String member) {
    if (!isPacked(type) && CORE_LIBRARY.matcher(type).matches()) return true;
    if (member.startsWith("<init>")) return find(type).map(shape -> shape.members.contains(member)).orElse(true);
    return ancestry(type).stream()
        .anyMatch(shape -> shape.members.contains(member) || !shape.supertypes.stream().allMatch(this::isKnown));
  }

  /** A class, its superclasses, and then its interfaces: the order in which a member is looked for. */
  List<Shape> ancestry(String type) {
    return ancestries.computeIfAbsent(type, this::trace);
  }

  private List<Shape> trace(String type) {
    Set<String> seen = new LinkedHashSet<>();
    for (String next = type; isKnown(next) && seen.add(next); ) {
      next = find(next).orElseThrow().supertypes.stream().findFirst().orElse(next);
    }
    List<Shape> ancestry = new ArrayList<>(seen.stream().map(name -> find(name).orElseThrow()).toList());
    for (int i = 0; i < ancestry.size(); i++) {
      for (String supertype : ancestry.get(i).supertypes) if (seen.add(supertype)) find(supertype).ifPresent(ancestry::add);
    }
    return ancestry;
  }

  private boolean isKnown(String type) {
    return find(type).isPresent();
  }

  private Optional<Shape> find(String type) {
    return shapes.computeIfAbsent(type, key -> isPacked(key) ? Optional.of(shapeOf(packed.get(key))) : provided(key));
  }

  private static Shape shapeOf(ClassDef definition) {
    Shape shape = new Shape(definition.getType(), new ArrayList<>(), new HashSet<>(), new HashMap<>());
    if (definition.getSuperclass() != null) shape.supertypes.add(definition.getSuperclass());
    shape.supertypes.addAll(definition.getInterfaces());
    definition.getFields().forEach(field -> shape.members.add(member(field)));
    definition.getMethods().forEach(method -> shape.methods.put(member(method), method));
    shape.members.addAll(shape.methods.keySet());
    return shape;
  }

  private Optional<Shape> provided(String type) {
    String file = type.substring(1, type.length() - 1) + ".class";
    try (InputStream content = open(type, file)) {
      return content == null ? Optional.empty() : Optional.of(shapeOf(type, new ClassReader(content)));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private InputStream open(String type, String file) throws IOException {
    for (OpenJar jar : jars) {
      ZipEntry entry = jar.packages.matcher(file).lookingAt() ? jar.zip.getEntry(file) : null;
      if (entry != null) return jar.zip.getInputStream(entry);
    }
    return CORE_LIBRARY.matcher(type).matches() ? ClassLoader.getPlatformClassLoader().getResourceAsStream(file) : null;
  }

  private static Shape shapeOf(String type, ClassReader reader) {
    Shape shape = new Shape(type, new ArrayList<>(), new HashSet<>(), Map.of());
    if (reader.getSuperName() != null) shape.supertypes.add("L" + reader.getSuperName() + ";");
    for (String name : reader.getInterfaces()) shape.supertypes.add("L" + name + ";");
    ClassVisitor members =
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public FieldVisitor visitField(int access, String name, String descriptor, String generic, Object value) {
            shape.members.add(name + ":" + descriptor);
            return null;
          }

          @Override
          public MethodVisitor visitMethod(int access, String name, String descriptor, String generic, String[] thrown) {
            shape.members.add(name + descriptor);
            return null;
          }
        };
    reader.accept(members, ClassReader.SKIP_CODE);
    return shape;
  }

  @Override
  public void close() throws IOException {
    for (OpenJar jar : jars) jar.zip.close();
  }
}
