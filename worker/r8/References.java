package droidpkg.r8;

import com.android.tools.r8.CompilationFailedException;
import com.android.tools.r8.tracereferences.TraceReferences;
import com.android.tools.r8.tracereferences.TraceReferencesCommand;
import com.android.tools.r8.tracereferences.TraceReferencesKeepRules;
import java.nio.file.Path;
import java.util.List;

/** R8's tool for finding what some code uses of other code. */
final class References {
  /** Rules that keep all that the archives {@code users} refer to in the archives {@code used}. */
  static String keepRules(Session session, Session.Settings settings, List<String> users, List<String> used)
      throws CompilationFailedException {
    StringBuilder rules = new StringBuilder();
    TraceReferencesCommand.Builder builder = TraceReferencesCommand.builder(session);
    session.libraryOf(settings).forEach(builder::addLibraryResourceProvider);
    TraceReferences.run(
        builder
            .addSourceFiles(users.stream().map(Path::of).toList())
            .addTargetFiles(used.stream().map(Path::of).toList())
            .setConsumer(TraceReferencesKeepRules.builder().setOutputConsumer((text, handler) -> rules.append(text)).build())
            .build());
    return rules.toString();
  }
}
