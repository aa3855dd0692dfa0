package droidpkg.r8;

import com.android.tools.r8.ByteDataView;
import com.android.tools.r8.D8;
import com.android.tools.r8.D8Command;
import com.android.tools.r8.DexFilePerClassFileConsumer;
import com.android.tools.r8.DiagnosticsHandler;
import com.android.tools.r8.GlobalSyntheticsResourceProvider;
import com.android.tools.r8.origin.Origin;
import droidpkg.ArchiveWriter;
import droidpkg.ClassPath;
import droidpkg.Problem;
import droidpkg.Worker;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.Deflater;

/**
 * D8, in two steps. The first gives intermediate dex files, and "globals": the helper classes that many classes may
 * need but an APK may hold only once. The second merges both kinds into dex files that a device can load.
 */
public final class Dexer {
  /** A jar to dex. If {@code classes} is set, only those classes are dexed. */
  public record Input(String jar, Set<String> classes) {}

  /** With {@code perClass}, the entries of both outputs are named after the classes that they come from. */
  public record DexRequest(
      Session.Settings settings,
      List<Input> inputs,
      List<ClassPath.Jar> classPath,
      boolean perClass,
      String output,
      String globalsOutput) {}

  public static List<Problem> dex(DexRequest request) throws IOException {
    return Session.run(
        session -> {
          D8Command.Builder builder = D8Command.builder(session).setIntermediate(true);
          session.configure(builder, request.settings);
          builder.addClasspathResourceProvider(session.provider(request.classPath));
          for (Input input : request.inputs) {
            Origin origin = Session.origin(input.jar);
            Session.forEachEntry(
                input.jar,
                entry -> ClassPath.isClass(entry) && (input.classes == null || input.classes.contains(ClassPath.classOf(entry))),
                (entry, bytes) -> builder.addClassProgramData(bytes, origin));
          }
          Session.DexFiles dex = new Session.DexFiles();
          Map<String, byte[]> globals = new ConcurrentHashMap<>();
          builder.setProgramConsumer(request.perClass ? perClass(dex.entries) : dex);
          builder.setGlobalSyntheticsConsumer(
              (data, context, handler) ->
                  globals.put((context == null ? "all" : context.getBinaryName()) + ".globals", data.copyByteData()));
          D8.run(builder.build(), Worker.CORES);
          ArchiveWriter.writeSorted(request.output, dex.entries, Deflater.NO_COMPRESSION);
          ArchiveWriter.writeSorted(request.globalsOutput, globals, Deflater.NO_COMPRESSION);
        });
  }

  private static DexFilePerClassFileConsumer perClass(Map<String, byte[]> entries) {
    return new DexFilePerClassFileConsumer.ForwardingConsumer(null) {
      @Override
      public void accept(String primary, ByteDataView data, Set<String> descriptors, DiagnosticsHandler handler) {
        entries.put(primary.substring(1, primary.length() - 1) + ".dex", data.copyByteData());
      }

      @Override
      public boolean combineSyntheticClassesWithPrimaryClass() {
        return true;
      }
    };
  }

  /** {@code archives} are outputs of {@link #dex}, of either kind. The output is compressed at {@code level}. */
  public record MergeRequest(
      Session.Settings settings, List<String> archives, List<String> mainDexRules, int level, String output) {}

  public static List<Problem> merge(MergeRequest request) throws IOException {
    return Session.run(
        session -> {
          Session.DexFiles dex = new Session.DexFiles();
          D8Command.Builder builder = D8Command.builder(session).setDisableDesugaring(true).setProgramConsumer(dex);
          session.configure(builder, request.settings);
          for (String archive : request.archives) {
            Origin origin = Session.origin(archive);
            Session.forEachEntry(
                archive,
                entry -> true,
                (entry, bytes) -> {
                  if (entry.endsWith(".dex")) builder.addDexProgramData(bytes, origin);
                  else builder.addGlobalSyntheticsResourceProviders(new Globals(origin, bytes));
                });
          }
          if (!request.mainDexRules.isEmpty()) builder.addMainDexRules(request.mainDexRules, Origin.unknown());
          D8.run(builder.build(), Worker.CORES);
          ArchiveWriter.writeSorted(request.output, dex.entries, request.level);
        });
  }

  private record Globals(Origin getOrigin, byte[] bytes) implements GlobalSyntheticsResourceProvider {
    @Override
    public InputStream getByteStream() {
      return new ByteArrayInputStream(bytes);
    }
  }
}
