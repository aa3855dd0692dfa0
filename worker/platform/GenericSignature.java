package droidpkg.platform;

import java.util.ArrayList;
import java.util.List;
import org.objectweb.asm.tree.ClassNode;

/**
 * The generic signature of a class, in its parts (JVMS 4.7.9.1).
 *
 * @param interfaces in the order of the class's own list
 */
record GenericSignature(String parameters, String superclass, List<String> interfaces) {
  static GenericSignature of(ClassNode type) {
    if (type.signature == null) {
      return new GenericSignature("", raw(type.superName), type.interfaces.stream().map(GenericSignature::raw).toList());
    }
    String text = type.signature;
    String parameters = "";
    List<String> types = new ArrayList<>();
    for (int at = 0, start = 0, depth = 0; at < text.length(); at++) {
      char next = text.charAt(at);
      if (next == '<') depth++;
      else if (next == '>') depth--;
      if (depth > 0) continue;
      if (next == '>' && start == 0 && text.startsWith("<")) parameters = text.substring(0, start = at + 1);
      else if (next == ';') types.add(text.substring(start, start = at + 1));
    }
    return new GenericSignature(parameters, types.get(0), types.subList(1, types.size()));
  }

  static String raw(String name) {
    return "L" + name + ";";
  }

  /** Returns the signature as a class file holds it, or null if there is nothing generic in it. */
  String text() {
    String text = parameters + superclass + String.join("", interfaces);
    return text.contains("<") ? text : null;
  }
}
