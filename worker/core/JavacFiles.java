package droidpkg;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import javax.tools.FileObject;
import javax.tools.ForwardingJavaFileManager;
import javax.tools.JavaFileObject;
import javax.tools.JavaFileObject.Kind;
import javax.tools.SimpleJavaFileObject;
import javax.tools.StandardJavaFileManager;
import javax.tools.StandardLocation;

/** Gives javac its class path from a {@link ClassPath}, and hands on the classes that it writes. */
final class JavacFiles extends ForwardingJavaFileManager<StandardJavaFileManager> {
  interface Sink {
    /** {@code source} is null for a class whose source a processor wrote. */
    void accept(String name, Source source, byte[] classFile);
  }

  private static final int NEWEST_CLASS_VERSION = Runtime.version().feature() + 44;

  private final ClassPath compiled;
  private final Set<String> hidden;
  private final ClassPath classPath;
  private final Sink sink;

  JavacFiles(StandardJavaFileManager standard, ClassPath compiled, Set<String> hidden, ClassPath classPath, Sink sink) {
    super(standard);
    this.compiled = compiled;
    this.hidden = hidden;
    this.classPath = classPath;
    this.sink = sink;
  }

  @Override
  public Iterable<JavaFileObject> list(Location location, String packageName, Set<Kind> kinds, boolean recurse)
      throws IOException {
    if (location != StandardLocation.CLASS_PATH) return super.list(location, packageName, kinds, recurse);
    List<JavaFileObject> files = new ArrayList<>();
    if (!kinds.contains(Kind.CLASS)) return files;
    String folder = packageName.replace('.', '/');
    for (String name : compiled.list(folder)) {
      if (!hidden.contains(name)) files.add(fileIn(compiled, name));
    }
    for (String name : classPath.list(folder)) files.add(fileIn(classPath, name));
    return files;
  }

  @Override
  public String inferBinaryName(Location location, JavaFileObject file) {
    return file instanceof ClassFile own ? own.internalName.replace('/', '.') : super.inferBinaryName(location, file);
  }

  @Override
  public boolean isSameFile(FileObject a, FileObject b) {
    return a instanceof SimpleJavaFileObject || b instanceof SimpleJavaFileObject ? a == b : super.isSameFile(a, b);
  }

  @Override
  public boolean contains(Location location, FileObject file) throws IOException {
    return !(file instanceof SimpleJavaFileObject) && super.contains(location, file);
  }

  @Override
  public JavaFileObject getJavaFileForOutput(Location location, String name, Kind kind, FileObject sibling)
      throws IOException {
    if (kind != Kind.CLASS) return super.getJavaFileForOutput(location, name, kind, null);
    Source source = sibling instanceof Source own ? own : null;
    return new ClassFile(name.replace('.', '/'), () -> "the output") {
      @Override
      public OutputStream openOutputStream() {
        return new ByteArrayOutputStream() {
          @Override
          public void close() {
            sink.accept(internalName, source, toByteArray());
          }
        };
      }
    };
  }

  private static JavaFileObject fileIn(ClassPath home, String name) {
    return new ClassFile(name, () -> home.find(name)) {
      @Override
      byte[] read() {
        return home.read(name);
      }
    };
  }

  static class ClassFile extends SimpleJavaFileObject {
    private static final URI NOWHERE = URI.create("class:/");

    final String internalName;
    private final Supplier<String> place;

    ClassFile(String internalName, Supplier<String> place) {
      super(NOWHERE, Kind.CLASS);
      this.internalName = internalName;
      this.place = place;
    }

    byte[] read() throws IOException {
      throw new IOException(getName() + " can only be written");
    }

    @Override
    public String getName() {
      return place.get() + "(" + internalName + ".class)";
    }

    @Override
    public boolean isNameCompatible(String simpleName, Kind kind) {
      return kind == Kind.CLASS && ("/" + internalName).endsWith("/" + simpleName);
    }

    /**
     * Lowers the version of a newer class file. What it adds does not matter to a caller, but javac would refuse it.
     */
    @Override
    public InputStream openInputStream() throws IOException {
      byte[] bytes = read();
      if (bytes.length > 7 && bytes[7] > NEWEST_CLASS_VERSION) bytes[7] = (byte) NEWEST_CLASS_VERSION;
      return new ByteArrayInputStream(bytes);
    }
  }

  /** A source file in UTF-8 or UTF-16, with or without a byte-order mark, unless an encoding is given. */
  static final class Source extends SimpleJavaFileObject {
    /** Group 1 is a text block, a string or a character. */
    private static final Pattern COMMENT_OR_LITERAL =
        Pattern.compile(
            "//[^\\r\\n]*|/\\*.*?\\*/|(\"{3}(?:[^\"\\\\]++|\\\\.|\"(?!\"\"))*+\"{3}"
                + "|\"(?:[^\"\\\\]++|\\\\.)*+\"|'(?:[^'\\\\]++|\\\\.)*+')",
            Pattern.DOTALL);

    final String path;
    private final String encoding;

    Source(String path, String encoding) {
      super(new File(path).toURI(), Kind.SOURCE);
      this.path = path;
      this.encoding = encoding;
    }

    @Override
    public String getName() {
      return path;
    }

    @Override
    public String getCharContent(boolean ignoreErrors) throws IOException {
      byte[] bytes = Files.readAllBytes(Path.of(path));
      Charset charset = charsetOf(bytes);
      String text = new String(bytes, charset);
      if (!ignoreErrors && text.indexOf('\ufffd') >= 0 && isDamagedOutsideComments(text)) {
        try {
          charset.newDecoder().decode(ByteBuffer.wrap(bytes));
        } catch (CharacterCodingException e) {
          throw new IOException("it is not in " + charset);
        }
      }
      return text.startsWith("\ufeff") ? text.substring(1) : text;
    }

    /** Undecodable bytes in a comment do no harm, and old sources often have an author's name in another encoding. */
    private static boolean isDamagedOutsideComments(String text) {
      return COMMENT_OR_LITERAL.matcher(text).replaceAll("$1").indexOf('\ufffd') >= 0;
    }

    private Charset charsetOf(byte[] bytes) throws IOException {
      if (bytes.length >= 2) {
        if ((bytes[0] == -1 && bytes[1] == -2) || (bytes[0] != 0 && bytes[1] == 0)) return StandardCharsets.UTF_16LE;
        if ((bytes[0] == -2 && bytes[1] == -1) || (bytes[0] == 0 && bytes[1] != 0)) return StandardCharsets.UTF_16BE;
      }
      try {
        return encoding == null ? StandardCharsets.UTF_8 : Charset.forName(encoding);
      } catch (IllegalArgumentException e) {
        throw new IOException("the encoding " + encoding + " is not known");
      }
    }
  }
}
