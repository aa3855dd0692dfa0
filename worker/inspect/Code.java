package droidpkg.inspect;

import com.android.tools.smali.dexlib2.dexbacked.DexBackedClassDef;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedDexFile;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedMethod;
import com.android.tools.smali.dexlib2.dexbacked.DexBackedMethodImplementation;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;

/** Counts what the dex files or the jars in an archive define. */
public final class Code {
  public record Archive(String path, List<String> entries) {}

  /** {@code bytes} is the class's share of its file, roughly: strings and types are shared, and are left out. */
  public record ClassSize(String name, int methods, int bytes) {}

  /** {@code version} and {@code references} are those of a dex file. One that cannot be read has only a fault. */
  public record CodeFile(String name, Integer version, Integer references, List<ClassSize> classes, String fault) {}

  /** What a dex file spends on a class and on a method besides their code: its definition, and its id. */
  private static final int CLASS_BYTES = 32;

  private static final int METHOD_BYTES = 12;

  public static List<CodeFile> measure(Archive archive) throws IOException {
    List<CodeFile> files = new ArrayList<>();
    try (ZipFile zip = new ZipFile(archive.path)) {
      for (String name : archive.entries) {
        try (InputStream content = zip.getInputStream(zip.getEntry(name))) {
          files.add(name.endsWith(".dex") ? measureDex(name, content.readAllBytes()) : measureJar(name, content));
        } catch (RuntimeException | IOException e) {
          files.add(new CodeFile(name, null, null, List.of(), String.valueOf(e.getMessage())));
        }
      }
    }
    return files;
  }

  /** Returns an archive's classes by descriptor. As on a device, the first definition of a class wins. */
  static Map<String, DexBackedClassDef> definitions(Archive archive) throws IOException {
    Map<String, DexBackedClassDef> classes = new LinkedHashMap<>();
    try (ZipFile zip = new ZipFile(archive.path)) {
      for (String name : archive.entries) {
        var dex = new DexBackedDexFile(null, zip.getInputStream(zip.getEntry(name)).readAllBytes());
        for (DexBackedClassDef definition : dex.getClasses()) classes.putIfAbsent(definition.getType(), definition);
      }
    }
    return classes;
  }

  static String javaName(String descriptor) {
    return descriptor.substring(1, descriptor.length() - 1).replace('/', '.');
  }

  static String descriptor(String javaName) {
    return "L" + javaName.replace('.', '/') + ";";
  }

  private static CodeFile measureDex(String name, byte[] bytes) {
    var dex = new DexBackedDexFile(null, bytes);
    List<ClassSize> classes = new ArrayList<>();
    for (DexBackedClassDef definition : dex.getClasses()) {
      int methods = 0;
      int size = CLASS_BYTES;
      for (DexBackedMethod method : definition.getMethods()) {
        DexBackedMethodImplementation body = method.getImplementation();
        methods++;
        size += METHOD_BYTES + (body == null ? 0 : body.getSize());
      }
      classes.add(new ClassSize(javaName(definition.getType()), methods, size));
    }
    int version = Integer.parseInt(new String(bytes, 4, 3, StandardCharsets.US_ASCII));
    return new CodeFile(name, version, dex.getMethodSection().size(), classes, null);
  }

  private static CodeFile measureJar(String name, InputStream content) throws IOException {
    List<ClassSize> classes = new ArrayList<>();
    ZipInputStream jar = new ZipInputStream(content);
    for (ZipEntry entry; (entry = jar.getNextEntry()) != null; ) {
      if (!entry.getName().endsWith(".class") || entry.getName().startsWith("META-INF/")) continue;
      byte[] bytes = jar.readAllBytes();
      ClassReader reader = new ClassReader(bytes);
      int[] methods = {0};
      ClassVisitor counter =
          new ClassVisitor(Opcodes.ASM9) {
            @Override
            public MethodVisitor visitMethod(int access, String name, String type, String generic, String[] thrown) {
              methods[0]++;
              return null;
            }
          };
      reader.accept(counter, ClassReader.SKIP_CODE);
      classes.add(new ClassSize(reader.getClassName().replace('/', '.'), methods[0], bytes.length));
    }
    return new CodeFile(name, null, null, classes, null);
  }
}
