package droidpkg.ant;

import com.android.manifmerger.ICallback;
import com.android.manifmerger.IMergerLog;
import com.android.manifmerger.ManifestMerger;
import droidpkg.Problem;
import java.io.File;
import java.util.ArrayList;
import java.util.List;

/** The manifest merger of the SDK's Ant rules. Unlike today's, it takes no attribute from a library's application. */
public final class Merger implements IMergerLog {
  public record Request(String main, List<String> libraries, String output) {}

  /** {@code other} is the library's side of a conflict, or null. */
  public record Finding(Problem problem, Problem other) {}

  public record Result(boolean ok, List<Finding> findings) {}

  private final List<Finding> findings = new ArrayList<>();

  public static Result merge(Request request) {
    Merger log = new Merger();
    File[] libraries = request.libraries.stream().map(File::new).toArray(File[]::new);
    boolean ok =
        new ManifestMerger(log, codename -> ICallback.UNKNOWN_CODENAME)
            .process(new File(request.output), new File(request.main), libraries, null, null);
    return new Result(ok, log.findings);
  }

  @Override
  public void error(Severity severity, FileAndLine place, String format, Object... values) {
    conflict(severity, place, null, format, values);
  }

  @Override
  public void conflict(Severity severity, FileAndLine place, FileAndLine other, String format, Object... values) {
    if (severity == Severity.INFO) return;
    Problem problem = problemAt(place, severity, String.format(format, values));
    findings.add(new Finding(problem, other == null ? null : problemAt(other, severity, "")));
  }

  private static Problem problemAt(FileAndLine place, Severity severity, String message) {
    return new Problem(severity == Severity.ERROR, "merge", message, place.getFileName(), place.getLine(), 0, 0);
  }
}
