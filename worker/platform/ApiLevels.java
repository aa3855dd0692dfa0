package droidpkg.platform;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.ZipFile;

/**
 * R8's database of the level at which each class and member of Android's newest API appeared. A class has an entry for
 * every member that it inherits too, but for those of Object. What has been removed from the API has none.
 *
 * <p>R8 offers no interface to it, so this reads the file of the pinned version: a header, a table of strings, a hash
 * table of those, a hash table of entries, and then the bytes that the tables point into.
 */
final class ApiLevels {
  private static final String MAGIC = "r8-apidatabase";
  private static final int VERSION = 1;
  /** An offset in four bytes, and a length in two. */
  private static final int SLOT = 6;

  private static final int STRING_SLOTS = 1 << 17;
  private static final int ENTRY_SLOTS = 1 << 18;
  private static final int CLASS = 0;
  private static final int FIELD = 1;

  /**
   * Returns the level of each class and member, by the keys of {@link Surface}. A level is twice the API level, plus
   * the minor one. R8 also knows of members that devices have and android.jar lacks, such as the keySet that returns a
   * KeySetView. Those are left out.
   */
  static Map<String, Integer> read(String r8) throws IOException {
    try (ZipFile jar = new ZipFile(r8)) {
      Map<String, Integer> levels = parse(ByteBuffer.wrap(bytesOf(jar, "resources/api_database.ser")));
      for (String line : new String(bytesOf(jar, "resources/hidden.api.txt"), UTF_8).split("\n")) {
        String[] words = line.split(" ");
        if (words[0].equals("method")) levels.remove(Surface.method(nameOf(words[1]), words[2], words[3]));
      }
      return levels;
    }
  }

  private static byte[] bytesOf(ZipFile jar, String name) throws IOException {
    try (InputStream stream = jar.getInputStream(jar.getEntry(name))) {
      return stream.readAllBytes();
    }
  }

  private static String nameOf(String descriptor) {
    return descriptor.substring(1, descriptor.length() - 1);
  }

  private static Map<String, Integer> parse(ByteBuffer file) {
    if (!new String(file.array(), 0, MAGIC.length(), UTF_8).equals(MAGIC) || file.getInt(MAGIC.length()) != VERSION) {
      throw new IllegalStateException("R8's database of API levels has a new format");
    }
    String[] strings = new String[file.getInt(MAGIC.length() + 4)];
    int stringTable = MAGIC.length() + 8;
    int entryTable = stringTable + SLOT * (strings.length + STRING_SLOTS);
    int payload = entryTable + SLOT * ENTRY_SLOTS;
    for (int i = 0; i < strings.length; i++) {
      int slot = stringTable + SLOT * i;
      // Each string ends with a zero.
      strings[i] = new String(file.array(), payload + file.getInt(slot), file.getChar(slot + 4) - 1, UTF_8);
    }
    Map<String, Integer> levels = new HashMap<>(1 << 19);
    for (int slot = entryTable; slot < payload; slot += SLOT) {
      int at = payload + file.getInt(slot);
      for (int end = at + file.getChar(slot + 4); at < end; ) {
        int length = file.getChar(at);
        levels.put(keyOf(file.slice(at + 2, length), strings), Byte.toUnsignedInt(file.get(at + 2 + length)));
        at += length + 3;
      }
    }
    return levels;
  }

  /** An entry is its kind, and then strings: the class, a member's name, a method's parameters and its result. */
  private static String keyOf(ByteBuffer entry, String[] strings) {
    int kind = entry.get();
    String owner = nameOf(strings[entry.getChar()]);
    if (kind == CLASS) return owner;
    String name = strings[entry.getChar()];
    if (kind == FIELD) return Surface.field(owner, name);
    StringBuilder descriptor = new StringBuilder("(");
    while (entry.remaining() > 2) descriptor.append(strings[entry.getChar()]);
    return Surface.method(owner, name, descriptor.append(')').append(strings[entry.getChar()]).toString());
  }
}
