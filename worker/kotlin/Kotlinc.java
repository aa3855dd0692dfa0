package droidpkg.kotlin;

import droidpkg.Problem;
import droidpkg.Worker;
import java.io.OutputStream;
import java.io.PrintStream;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Runs the Kotlin compiler. Each project names its own version, so all of it is reached by reflection. */
public final class Kotlinc {
  /** {@code compiler} is its jars, and {@code args} its command line. */
  public record Request(List<String> compiler, List<String> args) {}

  private static final String KOTLIN = "org.jetbrains.kotlin.";
  private static final Map<List<String>, ClassLoader> COMPILERS = new ConcurrentHashMap<>();

  public static List<Problem> compile(Request request) throws ReflectiveOperationException {
    ClassLoader loader = COMPILERS.computeIfAbsent(request.compiler, Kotlinc::load);
    Thread.currentThread().setContextClassLoader(loader);
    Class<?> compiler = loader.loadClass(KOTLIN + "cli.jvm.K2JVMCompiler");
    Class<?> services = loader.loadClass(KOTLIN + "config.Services");
    Class<?> renderer = loader.loadClass(KOTLIN + "cli.common.messages.MessageRenderer");
    List<Problem> problems = new ArrayList<>();
    InvocationHandler collect =
        (proxy, method, args) -> {
          if (method.getName().equals("render")) report(args[0].toString(), (String) args[1], args[2], problems);
          return "";
        };
    Object exit =
        inherited(compiler, "exec", PrintStream.class, services, renderer, String[].class)
            .invoke(
                compiler.getConstructor().newInstance(),
                new PrintStream(OutputStream.nullOutputStream()),
                services.getField("EMPTY").get(null),
                Proxy.newProxyInstance(loader, new Class<?>[] {renderer}, collect),
                request.args.toArray(String[]::new));
    if (exit.toString().equals("OOM_ERROR")) throw new OutOfMemoryError();
    if (!exit.toString().equals("OK") && problems.stream().noneMatch(Problem::error)) {
      problems.add(Problem.error("EXCEPTION", exit.toString()));
    }
    return problems;
  }

  private static ClassLoader load(List<String> jars) {
    ClassLoader loader = Worker.loaderOf(jars, ClassLoader.getPlatformClassLoader());
    try {
      // A compiler refuses to parse the version of a JDK that is much newer than itself, though it runs well on it.
      Class<?> version = loader.loadClass(KOTLIN + "com.intellij.util.lang.JavaVersion");
      Field current = version.getDeclaredField("current");
      current.setAccessible(true);
      current.set(null, version.getMethod("compose", int.class).invoke(null, Runtime.version().feature()));
    } catch (ReflectiveOperationException e) {
      // This version of the compiler finds the JDK's version in another way.
    }
    return loader;
  }

  private static Method inherited(Class<?> type, String name, Class<?>... parameters) throws NoSuchMethodException {
    try {
      Method method = type.getDeclaredMethod(name, parameters);
      method.setAccessible(true);
      return method;
    } catch (NoSuchMethodException e) {
      if (type.getSuperclass() == null) throw e;
      return inherited(type.getSuperclass(), name, parameters);
    }
  }

  private static void report(String severity, String message, Object place, List<Problem> problems)
      throws ReflectiveOperationException {
    boolean error = severity.equals("ERROR") || severity.equals("EXCEPTION");
    if (!error && !severity.endsWith("WARNING")) return;
    if (place == null) {
      problems.add(new Problem(error, severity, message, null, 0, 0, 0));
      return;
    }
    int line = number(place, "getLine");
    int column = number(place, "getColumn");
    int length = number(place, "getLineEnd") == line ? number(place, "getColumnEnd") - column : 0;
    String file = (String) place.getClass().getMethod("getPath").invoke(place);
    problems.add(new Problem(error, severity, message, file, line, column, Math.max(0, length)));
  }

  private static int number(Object place, String getter) throws ReflectiveOperationException {
    try {
      return Math.max(0, (Integer) place.getClass().getMethod(getter).invoke(place));
    } catch (NoSuchMethodException e) {
      // Before Kotlin 1.4 a place has no end.
      return 0;
    }
  }
}
