package droidpkg;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.gson.Gson;
import com.google.gson.GsonBuilder;
import com.google.gson.JsonElement;
import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Hosts the tools that run on a JVM. It reads one JSON call a line, runs the calls side by side, and answers each with
 * one line. It ends with its input, so it never outlives droidpkg.
 */
public final class Worker {
  /** Names a static method that takes one record. Each list of jars gets a class loader of its own. */
  record Call(long id, List<String> jars, String type, String method, JsonElement request) {}

  record Answer(long id, Object result, String crash) {}

  /** javac recurses once for each operand of a long expression. */
  private static final long STACK_BYTES = 64L << 20;

  /**
   * The threads for tools that split their own work. All tools share them, so that together they use each core once.
   */
  public static final ExecutorService CORES = Executors.newWorkStealingPool();

  private static final Gson GSON = new GsonBuilder().disableHtmlEscaping().create();
  private static final Map<List<String>, ClassLoader> LOADERS = new ConcurrentHashMap<>();

  public static void main(String[] args) throws IOException {
    PrintStream answers = System.out;
    System.setOut(System.err);
    ExecutorService calls = Executors.newCachedThreadPool(job -> new Thread(null, job, "call", STACK_BYTES));
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    for (String line; (line = input.readLine()) != null; ) {
      Call call = GSON.fromJson(line, Call.class);
      calls.execute(
          () -> {
            try {
              answers.writeBytes(answer(call));
            } catch (Throwable unreported) {
              // No answer could be sent, and droidpkg would wait for it for ever. So the worker ends, which droidpkg
              // does notice.
              try {
                unreported.printStackTrace();
              } finally {
                Runtime.getRuntime().halt(1);
              }
            }
          });
    }
    System.exit(0);
  }

  private static byte[] answer(Call call) {
    try {
      ClassLoader loader = LOADERS.computeIfAbsent(call.jars, jars -> loaderOf(jars, Worker.class.getClassLoader()));
      Thread.currentThread().setContextClassLoader(loader);
      Method method =
          Arrays.stream(loader.loadClass(call.type).getMethods())
              .filter(candidate -> candidate.getName().equals(call.method))
              .findFirst()
              .orElseThrow();
      Object result = method.invoke(null, GSON.fromJson(call.request, method.getParameterTypes()[0]));
      return lineOf(new Answer(call.id, result, null));
    } catch (Throwable thrown) {
      StringWriter trace = new StringWriter();
      (thrown instanceof InvocationTargetException ? thrown.getCause() : thrown).printStackTrace(new PrintWriter(trace));
      return lineOf(new Answer(call.id, null, trace.toString()));
    }
  }

  private static byte[] lineOf(Answer answer) {
    return (GSON.toJson(answer) + "\n").getBytes(UTF_8);
  }

  public static URLClassLoader loaderOf(List<String> jars, ClassLoader parent) {
    URL[] urls = new URL[jars.size()];
    try {
      for (int i = 0; i < urls.length; i++) urls[i] = new File(jars.get(i)).toURI().toURL();
    } catch (MalformedURLException e) {
      throw new IllegalArgumentException(e);
    }
    return new URLClassLoader(urls, parent);
  }
}
