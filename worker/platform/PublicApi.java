package droidpkg.platform;

import static org.objectweb.asm.Opcodes.ACC_ABSTRACT;
import static org.objectweb.asm.Opcodes.ACC_PROTECTED;
import static org.objectweb.asm.Opcodes.ACC_PUBLIC;
import static org.objectweb.asm.Opcodes.ACC_RECORD;
import static org.objectweb.asm.Opcodes.ACC_STATIC;
import static org.objectweb.asm.Opcodes.ACC_SYNTHETIC;
import static org.objectweb.asm.Opcodes.V1_8;

import droidpkg.ArchiveWriter;
import droidpkg.ClassPath;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Stream;
import java.util.zip.Deflater;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Type;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.ClassNode;
import org.objectweb.asm.tree.FieldNode;
import org.objectweb.asm.tree.InnerClassNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * Writes what stands in for the SDK's android.jar. {@link Surface} says which classes and members it has. Their
 * generics, constants and annotations come from android-all, which is the real code, and for java.* from {@link JavaApi}.
 */
public final class PublicApi {
  /**
   * @param framework android-all
   * @param r8 R8's jar
   * @param signatures Animal Sniffer's
   * @param stubs the published android.jar of this level or the next, or null; its classes win over android-all's
   * @param olderStubs that of this level or the last, or null
   */
  public record Request(
      int api,
      int minor,
      String framework,
      String r8,
      List<String> signatures,
      String stubs,
      String olderStubs,
      String output) {}

  private static final int VISIBLE = ACC_PUBLIC | ACC_PROTECTED;
  /** R8 does not list these for the classes that override them. */
  private static final Set<String> OF_OBJECT =
      Set.of(
          "clone()Ljava/lang/Object;",
          "equals(Ljava/lang/Object;)Z",
          "finalize()V",
          "hashCode()I",
          "toString()Ljava/lang/String;");

  private final Surface surface;
  private final ClassPath framework;
  private final JavaApi java;
  /** The earlier published android.jar, for a level between two of them. It is null for any other level. */
  private final ClassPath earlier;
  private final Map<String, Optional<ClassNode>> declarations = new HashMap<>();
  /** Each class to write, and the public classes through which code reaches its members. */
  private final Map<String, List<String>> heirs = new TreeMap<>();

  private PublicApi(Surface surface, ClassPath framework, JavaApi java, ClassPath earlier) {
    this.surface = surface;
    this.framework = framework;
    this.java = java;
    this.earlier = earlier;
  }

  public static void write(Request request) throws IOException {
    Surface surface = new Surface(request, ApiLevels.read(request.r8));
    boolean isBetween = request.stubs != null && request.olderStubs != null && !request.stubs.equals(request.olderStubs);
    try (ClassPath framework = classPathOf(request.stubs, request.framework, request.olderStubs);
        ClassPath earlier = isBetween ? classPathOf(request.olderStubs) : null;
        JavaApi java = new JavaApi();
        ArchiveWriter output = new ArchiveWriter(request.output, Deflater.NO_COMPRESSION)) {
      new PublicApi(surface, framework, java, earlier).writeTo(output);
    }
  }

  private static ClassPath classPathOf(String... jars) {
    return new ClassPath(Stream.of(jars).filter(Objects::nonNull).map(jar -> new ClassPath.Jar(jar, null)).toList());
  }

  private void writeTo(ArchiveWriter output) {
    for (String name : surface.classes()) {
      if (!isPublic(name)) continue;
      heirs.put(name, List.of(name));
      // A hidden superclass stays, as one that no app can name: its members' generics are in its own terms.
      for (String parent = find(name).superName; isHidden(parent); parent = find(parent).superName) {
        heirs.computeIfAbsent(parent, unused -> new ArrayList<>()).add(name);
      }
    }
    for (String name : heirs.keySet()) {
      ClassWriter writer = new ClassWriter(0);
      stubOf(find(name)).accept(writer);
      output.add(name + ".class", writer.toByteArray());
    }
  }

  private boolean isPublic(String name) {
    return surface.has(name) && find(name) != null;
  }

  private boolean isHidden(String name) {
    return name != null && !surface.has(name) && find(name) != null;
  }

  /** All that is known of a class, public or not. Null if nothing declares it. */
  private ClassNode find(String name) {
    if (!declarations.containsKey(name)) {
      try {
        ClassNode type = framework.find(name) == null ? fromJava(name) : fromAndroid(name);
        declarations.put(name, Optional.ofNullable(type));
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return declarations.get(name).orElse(null);
  }

  /** What the earlier android.jar has and the later one lacks may have gone at any level between, so it stays. */
  private ClassNode fromAndroid(String name) throws IOException {
    ClassNode type = JavaApi.parse(framework.read(name));
    if (earlier == null || earlier.find(name) == null) return type;
    ClassNode old = JavaApi.parse(earlier.read(name));
    type.fields.addAll(old.fields);
    old.methods.stream().filter(method -> (method.access & ACC_ABSTRACT) == 0).forEach(type.methods::add);
    return type;
  }

  private ClassNode fromJava(String name) throws IOException {
    List<ClassNode> releases = java.releasesOf(name);
    ClassNode added = java.additionsTo(name);
    if (releases.isEmpty()) return added;
    ClassNode type = releases.get(0);
    for (ClassNode other : Stream.concat(Stream.ofNullable(added), releases.stream().skip(1)).toList()) {
      type.fields.addAll(other.fields);
      type.methods.addAll(other.methods);
      type.innerClasses.addAll(other.innerClasses);
    }
    if (added != null && added.name != null && added.interfaces.stream().allMatch(face -> implementsHere(type, face))) {
      type.interfaces = added.interfaces;
      type.signature = added.signature;
    }
    return type;
  }

  /** Java gave some classes new interfaces, and Android followed at a later level: ExecutorService has AutoCloseable. */
  private boolean implementsHere(ClassNode type, String face) {
    if (type.interfaces.contains(face)) return true;
    if (!isPublic(face)) return false;
    List<MethodNode> required = find(face).methods.stream().filter(each -> (each.access & ACC_ABSTRACT) != 0).toList();
    return !required.isEmpty() && required.stream().allMatch(method -> isPublic(method, List.of(type.name)));
  }

  private ClassNode stubOf(ClassNode type) {
    List<String> owners = heirs.get(type.name);
    List<ClassNode> sources = new ArrayList<>(List.of(type));
    Map<String, String> interfaces = new LinkedHashMap<>();
    addInterfaces(type, interfaces, sources);
    GenericSignature own = GenericSignature.of(type);
    // A public class that android-all lacks, such as JUnit's TestCase, comes from an optional library.
    boolean keepsParent = type.superName == null || heirs.containsKey(type.superName) || surface.has(type.superName);
    String parent = keepsParent ? type.superName : "java/lang/Object";
    String superclass = keepsParent ? own.superclass() : GenericSignature.raw(parent);

    ClassNode stub = new ClassNode();
    stub.visit(
        V1_8,
        accessOf(type.name, type.access & ~ACC_RECORD),
        type.name,
        new GenericSignature(own.parameters(), superclass, List.copyOf(interfaces.values())).text(),
        parent,
        interfaces.keySet().toArray(String[]::new));
    stub.visibleAnnotations = publicAnnotations(type.visibleAnnotations);
    for (InnerClassNode inner : firstOfEach(type.innerClasses.stream(), each -> each.name)) {
      if (inner.outerName == null || !heirs.containsKey(inner.name) || !heirs.containsKey(inner.outerName)) continue;
      stub.visitInnerClass(inner.name, inner.outerName, inner.innerName, accessOf(inner.name, inner.access));
    }

    Stream<FieldNode> fields = sources.stream().flatMap(source -> source.fields.stream());
    for (FieldNode field : firstOfEach(fields.filter(each -> isPublic(each, owners)), each -> each.name)) {
      stub.visitField(field.access, field.name, field.desc, field.signature, field.value);
    }
    Stream<MethodNode> ofInterfaces =
        sources.stream()
            .skip(1)
            .flatMap(source -> source.methods.stream())
            .filter(method -> (method.access & ACC_STATIC) == 0 && !declares(type.superName, method));
    Stream<MethodNode> methods = Stream.of(type.methods.stream(), ofInterfaces, movedUp(type)).flatMap(each -> each);
    Set<String> overloads = new HashSet<>();
    for (MethodNode method : firstOfEach(methods.filter(each -> isPublic(each, owners)), each -> each.name + each.desc)) {
      boolean isBridge = (method.access & ACC_SYNTHETIC) != 0;
      if (isBridge || overloads.add(method.name + method.desc.substring(0, method.desc.indexOf(')')))) add(method, stub);
    }
    return stub;
  }

  /** The methods that a class has at this level, and that a later one moved to a superclass: SQLiteDatabase.close. */
  private Stream<MethodNode> movedUp(ClassNode type) {
    List<MethodNode> moved = new ArrayList<>();
    for (String name = type.superName; earlier != null && name != null && heirs.containsKey(name); name = find(name).superName) {
      for (MethodNode method : find(name).methods) {
        boolean isInherited = !method.name.equals("<init>") && (method.access & ACC_ABSTRACT) == 0;
        if (isInherited && method.signature == null && !isPublic(method, heirs.get(name))) moved.add(method);
      }
    }
    return moved.stream();
  }

  /** Whether a class or one of its superclasses has a method. */
  private boolean declares(String name, MethodNode method) {
    ClassNode type = name == null ? null : find(name);
    if (type == null) return false;
    return type.methods.stream().anyMatch(own -> own.name.equals(method.name) && own.desc.equals(method.desc))
        || declares(type.superName, method);
  }

  private int accessOf(String name, int access) {
    return surface.has(name) ? access : access & ~VISIBLE;
  }

  /**
   * A hidden interface goes, or a compiler could infer it as the common type of two others and name it in a cast. Its
   * public interfaces and its members take its place.
   *
   * @param interfaces gets the generic form of each public one
   * @param hidden gets the hidden ones
   */
  private void addInterfaces(ClassNode type, Map<String, String> interfaces, List<ClassNode> hidden) {
    List<String> generic = GenericSignature.of(type).interfaces();
    boolean isOwn = type == hidden.get(0);
    for (int i = 0; i < type.interfaces.size(); i++) {
      String name = type.interfaces.get(i);
      if (surface.has(name)) {
        // The type variables of a hidden interface mean nothing in the class.
        boolean fits = isOwn || !generic.get(i).matches(".*[<;+\\[-]T\\w+;.*");
        if (isOwn || !interfaces.containsKey(name)) interfaces.put(name, fits ? generic.get(i) : GenericSignature.raw(name));
      } else if (isHidden(name)) {
        hidden.add(find(name));
        addInterfaces(find(name), interfaces, hidden);
      }
    }
  }

  private boolean isPublic(FieldNode field, List<String> owners) {
    return (field.access & VISIBLE) != 0 && owners.stream().anyMatch(owner -> surface.has(Surface.field(owner, field.name)));
  }

  private boolean isPublic(MethodNode method, List<String> owners) {
    if ((method.access & VISIBLE) == 0) return false;
    return OF_OBJECT.contains(method.name + method.desc)
        || owners.stream().anyMatch(owner -> surface.has(Surface.method(owner, method.name, method.desc)));
  }

  private void add(MethodNode method, ClassNode stub) {
    String[] thrown = method.exceptions.stream().filter(surface::has).toArray(String[]::new);
    MethodNode copy = new MethodNode(method.access, method.name, method.desc, method.signature, thrown);
    copy.annotationDefault = method.annotationDefault;
    copy.visibleAnnotations = publicAnnotations(method.visibleAnnotations);
    stub.methods.add(copy);
  }

  /**
   * Keeps only Java's own annotations. The platform's Nullable is stricter than the SDK's, which has none on
   * findViewById, for example.
   */
  private List<AnnotationNode> publicAnnotations(List<AnnotationNode> annotations) {
    if (annotations == null) return null;
    return annotations.stream()
        .filter(annotation -> annotation.desc.startsWith("Ljava/") && isPublic(nameOf(annotation.desc)))
        .map(this::withPublicValues)
        .toList();
  }

  private AnnotationNode withPublicValues(AnnotationNode annotation) {
    AnnotationNode copy = new AnnotationNode(annotation.desc);
    // Deprecated loses its values, since Android need not remove what Java plans to.
    if (annotation.values == null || annotation.desc.equals("Ljava/lang/Deprecated;")) return copy;
    copy.values = new ArrayList<>(annotation.values);
    copy.values.replaceAll(
        value -> value instanceof List<?> items ? items.stream().filter(this::isPublicValue).toList() : value);
    return copy;
  }

  /** A Target may name ElementType.MODULE, which older levels lack. ASM gives an enum's constant as two strings. */
  private boolean isPublicValue(Object value) {
    return !(value instanceof String[] constant) || surface.has(Surface.field(nameOf(constant[0]), constant[1]));
  }

  private static String nameOf(String descriptor) {
    return Type.getType(descriptor).getInternalName();
  }

  private static <T> List<T> firstOfEach(Stream<T> items, Function<T, String> key) {
    Set<String> seen = new HashSet<>();
    return items.filter(item -> seen.add(key.apply(item))).toList();
  }
}
