package droidpkg.r8;

import com.android.tools.r8.ArchiveProtoAndroidResourceConsumer;
import com.android.tools.r8.ArchiveProtoAndroidResourceProvider;
import com.android.tools.r8.DataDirectoryResource;
import com.android.tools.r8.DataEntryResource;
import com.android.tools.r8.DataResourceConsumer;
import com.android.tools.r8.DataResourceProvider;
import com.android.tools.r8.DiagnosticsHandler;
import com.android.tools.r8.ProgramResource;
import com.android.tools.r8.ProgramResourceProvider;
import com.android.tools.r8.R8;
import com.android.tools.r8.R8Command;
import com.android.tools.r8.ResourceException;
import com.android.tools.r8.origin.Origin;
import droidpkg.ArchiveWriter;
import droidpkg.ClassPath;
import droidpkg.Problem;
import droidpkg.Worker;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.zip.Deflater;

/** R8, which shrinks, optimises and dexes a whole program, and its resources with it. */
public final class Shrinker {
  /** The text of some rules, and the file that errors in them name. */
  public record Rules(String file, String text) {}

  /**
   * @param mode {@code strict}, {@code full} or {@code compatible}
   * @param javaResources an archive; those that name classes are rewritten
   * @param resources linked resources in the proto format, to be shrunk, or null
   */
  public record Request(
      Session.Settings settings,
      String mode,
      List<String> jars,
      List<ClassPath.Jar> classPath,
      List<Rules> rules,
      List<String> testJars,
      List<String> mainDexRules,
      String javaResources,
      String resources,
      String dexOutput,
      String javaResourcesOutput,
      String resourcesOutput,
      String mappingOutput) {}

  public static List<Problem> shrink(Request request) throws IOException {
    return Session.run(
        session -> {
          Data data = new Data();
          Session.DexFiles dex =
              new Session.DexFiles() {
                @Override
                public DataResourceConsumer getDataResourceConsumer() {
                  return data;
                }
              };
          R8Command.Builder builder = R8Command.builder(session).setProgramConsumer(dex);
          session.configure(builder, request.settings);
          builder.setProguardCompatibility(request.mode.equals("compatible"));
          builder.enableLegacyFullModeForKeepRules(request.mode.equals("full"));
          builder.addClasspathResourceProvider(session.provider(request.classPath));
          for (String jar : request.jars) builder.addProgramResourceProvider(program(jar, entry -> false));
          builder.addProgramResourceProvider(program(request.javaResources, entry -> !holdsRules(entry)));
          for (Rules rules : request.rules) {
            builder.addProguardConfiguration(List.of(rules.text), Session.origin(rules.file));
          }
          if (!request.testJars.isEmpty()) {
            String used = References.keepRules(session, request.settings, request.testJars, request.jars);
            builder.addProguardConfiguration(List.of(used), Origin.unknown());
          }
          if (!request.mainDexRules.isEmpty()) builder.addMainDexRules(request.mainDexRules, Origin.unknown());
          if (request.resources != null) {
            Path resources = Path.of(request.resources);
            builder.setAndroidResourceProvider(new ArchiveProtoAndroidResourceProvider(resources));
            builder.setAndroidResourceConsumer(
                new ArchiveProtoAndroidResourceConsumer(Path.of(request.resourcesOutput), resources));
          }
          R8.run(builder.setProguardMapOutputPath(Path.of(request.mappingOutput)).build(), Worker.CORES);
          ArchiveWriter.writeSorted(request.dexOutput, dex.entries, Deflater.BEST_COMPRESSION);
          ArchiveWriter.writeSorted(request.javaResourcesOutput, data.entries, Deflater.BEST_COMPRESSION);
        });
  }

  /** Whether a jar's entry holds rules. R8 must not see those, since the request already has the ones that apply. */
  private static boolean holdsRules(String entry) {
    return entry.startsWith("META-INF/proguard/") || entry.startsWith("META-INF/com.android.tools/");
  }

  private static ProgramResourceProvider program(String jar, Predicate<String> isData) throws IOException {
    Origin origin = Session.origin(jar);
    List<ProgramResource> classes = new ArrayList<>();
    List<DataEntryResource> data = new ArrayList<>();
    Session.forEachEntry(
        jar,
        entry -> ClassPath.isClass(entry) || isData.test(entry),
        (entry, bytes) -> {
          if (ClassPath.isClass(entry)) classes.add(ProgramResource.fromBytes(origin, ProgramResource.Kind.CF, bytes, null));
          else data.add(DataEntryResource.fromBytes(bytes, entry, origin));
        });
    return new ProgramResourceProvider() {
      @Override
      public Collection<ProgramResource> getProgramResources() {
        return classes;
      }

      @Override
      public DataResourceProvider getDataResourceProvider() {
        return visitor -> data.forEach(visitor::visit);
      }
    };
  }

  private static final class Data implements DataResourceConsumer {
    final Map<String, byte[]> entries = new ConcurrentHashMap<>();

    @Override
    public void accept(DataEntryResource file, DiagnosticsHandler handler) {
      try (InputStream stream = file.getByteStream()) {
        entries.put(file.getName(), stream.readAllBytes());
      } catch (IOException | ResourceException e) {
        throw new IllegalStateException(e);
      }
    }

    @Override
    public void accept(DataDirectoryResource directory, DiagnosticsHandler handler) {}

    @Override
    public void finished(DiagnosticsHandler handler) {}
  }
}
