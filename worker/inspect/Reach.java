package droidpkg.inspect;

import com.android.tools.smali.dexlib2.iface.Method;
import droidpkg.inspect.Body.Guard;
import droidpkg.inspect.Body.Kind;
import droidpkg.inspect.Body.Use;
import droidpkg.inspect.Types.Shape;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;

/**
 * The code that can run, found by rapid type analysis: a virtual method can run once its class is instantiated, and
 * either a call has its signature or it overrides a method of the platform.
 */
final class Reach {
  /** Each use that can be reached, with the first method or class that makes it. */
  final Map<Use, String> uses = new LinkedHashMap<>();

  private final Types types;
  private final Set<String> loaded = new HashSet<>();
  private final Set<String> instantiated = new HashSet<>();
  private final Set<String> called = new HashSet<>();
  private final Map<String, List<Method>> awaitingCall = new HashMap<>();
  private final Set<Method> reached = new HashSet<>();
  private final Deque<Method> unread = new ArrayDeque<>();

  /** Every method of {@code roots} can run. The search ends at a method whose body {@code stopsAt} accepts. */
  Reach(Types types, Collection<String> roots, Predicate<Body> stopsAt) {
    this.types = types;
    for (String root : roots) {
      instantiate(root);
      types.ancestry(root).get(0).methods().values().forEach(this::reach);
    }
    while (!unread.isEmpty()) {
      Method method = unread.poll();
      Body body = Body.of(method);
      if (stopsAt.test(body)) continue;
      String user = Code.javaName(method.getDefiningClass()) + "." + method.getName();
      for (Use use : body.uses()) if (uses.putIfAbsent(use, user) == null && use.guard() != Guard.EXPECTED) follow(use);
    }
  }

  private void follow(Use use) {
    if (use.kind() == Kind.NEW) instantiate(use.type());
    else if (use.kind() != Kind.TYPE) load(use.type());
    if (use.kind() == Kind.VIRTUAL_CALL && called.add(use.member())) {
      awaitingCall.getOrDefault(use.member(), List.of()).forEach(this::reach);
    } else if (use.kind() == Kind.DIRECT_CALL) {
      types.ancestry(use.type()).stream()
          .filter(shape -> shape.members().contains(use.member()))
          .findFirst()
          .ifPresent(shape -> reach(shape.methods().get(use.member())));
    }
  }

  private void reach(Method method) {
    if (method != null && reached.add(method)) unread.add(method);
  }

  private void load(String type) {
    for (Shape shape : types.ancestry(type)) {
      if (!types.isPacked(shape.type()) || !loaded.add(shape.type())) continue;
      reach(shape.methods().get("<clinit>()V"));
      for (String supertype : shape.supertypes()) {
        uses.putIfAbsent(new Use(Kind.TYPE, supertype, null, Guard.NONE), Code.javaName(shape.type()));
      }
    }
  }

  private void instantiate(String type) {
    if (!types.isPacked(type) || !instantiated.add(type)) return;
    load(type);
    List<Shape> ancestry = types.ancestry(type);
    List<Shape> platform = ancestry.stream().filter(shape -> !types.isPacked(shape.type())).toList();
    Set<String> overridden = new HashSet<>();
    for (Shape shape : ancestry) {
      for (var entry : shape.methods().entrySet()) {
        String member = entry.getKey();
        Method method = entry.getValue();
        if (member.startsWith("<") || method.getImplementation() == null || !overridden.add(member)) continue;
        if (called.contains(member) || platform.stream().anyMatch(above -> above.members().contains(member))) reach(method);
        else awaitingCall.computeIfAbsent(member, key -> new ArrayList<>()).add(method);
      }
    }
  }
}
