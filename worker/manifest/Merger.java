package droidpkg.manifest;

import com.android.ide.common.blame.SourceFilePosition;
import com.android.manifmerger.ManifestMerger2;
import com.android.manifmerger.ManifestMerger2.Invoker.Feature;
import com.android.manifmerger.ManifestMerger2.MergeType;
import com.android.manifmerger.ManifestSystemProperty;
import com.android.manifmerger.MergingReport;
import com.android.manifmerger.MergingReport.MergedManifestKind;
import com.android.manifmerger.MergingReport.Record.Severity;
import com.android.utils.NullLogger;
import droidpkg.Problem;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.xml.sax.SAXParseException;

/** Google's manifest merger. */
public final class Merger {
  public record Library(String name, String file) {}

  /** {@code overrides} are keyed as in {@link #PROPERTIES}; {@code features} are the merger's own names. */
  public record Request(
      boolean library,
      String main,
      String namespace,
      List<String> overlays,
      List<Library> libraries,
      Map<String, Object> placeholders,
      Map<String, String> overrides,
      List<String> features,
      List<String> navigationJsons) {}

  /** {@code blame} is the merged text with the origin of each line. */
  public record Result(List<Problem> problems, String merged, String blame) {}

  private static final Map<String, ManifestSystemProperty> PROPERTIES =
      Map.ofEntries(
          Map.entry("package", ManifestSystemProperty.Document.PACKAGE),
          Map.entry("versionCode", ManifestSystemProperty.Manifest.VERSION_CODE),
          Map.entry("versionName", ManifestSystemProperty.Manifest.VERSION_NAME),
          Map.entry("minSdk", ManifestSystemProperty.UsesSdk.MIN_SDK_VERSION),
          Map.entry("targetSdk", ManifestSystemProperty.UsesSdk.TARGET_SDK_VERSION),
          Map.entry("maxSdk", ManifestSystemProperty.UsesSdk.MAX_SDK_VERSION),
          Map.entry("extractNativeLibs", ManifestSystemProperty.Application.EXTRACT_NATIVE_LIBS),
          Map.entry("runner", ManifestSystemProperty.Instrumentation.NAME),
          Map.entry("targetPackage", ManifestSystemProperty.Instrumentation.TARGET_PACKAGE),
          Map.entry("handleProfiling", ManifestSystemProperty.Instrumentation.HANDLE_PROFILING),
          Map.entry("functionalTest", ManifestSystemProperty.Instrumentation.FUNCTIONAL_TEST));

  /** The merger says only which file it could not parse; the cause says why. */
  private static Problem problemOf(Exception failure) {
    Throwable cause = failure;
    while (cause.getCause() != null) cause = cause.getCause();
    Matcher file = Pattern.compile("Error parsing (.+)").matcher(String.valueOf(failure.getMessage()));
    int line = cause instanceof SAXParseException at ? Math.max(0, at.getLineNumber()) : 0;
    return new Problem(true, "failure", String.valueOf(cause.getMessage()), file.find() ? file.group(1) : null, line, 0, 0);
  }

  public static Result merge(Request request) {
    MergeType type = request.library ? MergeType.LIBRARY : MergeType.APPLICATION;
    var merger = ManifestMerger2.newMerger(new File(request.main), new NullLogger(), type);
    merger.setNamespace(request.namespace).setPlaceHolderValues(request.placeholders);
    for (String overlay : request.overlays) merger.addFlavorAndBuildTypeManifest(new File(overlay));
    for (Library library : request.libraries) merger.addLibraryManifest(library.name, new File(library.file));
    merger.addNavigationJsons(request.navigationJsons.stream().map(File::new).toList());
    request.overrides.forEach((name, value) -> merger.setOverride(PROPERTIES.get(name), value));
    for (String feature : request.features) merger.withFeatures(Feature.valueOf(feature));

    MergingReport report;
    try {
      report = merger.merge();
    } catch (ManifestMerger2.MergeFailureException | RuntimeException e) {
      return new Result(List.of(problemOf(e)), null, null);
    }
    List<Problem> problems = new ArrayList<>();
    for (MergingReport.Record record : report.getLoggingRecords()) {
      if (record.getSeverity() == Severity.INFO) continue;
      SourceFilePosition at = record.getSourceLocation();
      File file = at.getFile().getSourceFile();
      problems.add(
          new Problem(
              record.getSeverity() == Severity.ERROR,
              "merge",
              record.getMessage(),
              file == null ? null : file.getPath(),
              at.getPosition().getStartLine() + 1,
              at.getPosition().getStartColumn() + 1,
              0));
    }
    return new Result(
        problems, report.getMergedDocument(MergedManifestKind.MERGED), report.getMergedDocument(MergedManifestKind.BLAME));
  }
}
