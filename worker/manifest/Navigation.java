package droidpkg.manifest;

import com.android.ide.common.blame.SourceFile;
import com.android.manifmerger.NavigationXmlDocumentData;
import com.android.manifmerger.NavigationXmlLoader;
import com.google.gson.Gson;
import droidpkg.Problem;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import javax.xml.parsers.ParserConfigurationException;
import org.xml.sax.SAXException;

/** Reads the deep links of navigation graphs, from which the merger makes the intent filters of a {@code <nav-graph>}. */
public final class Navigation {
  public record Graph(String name, String file, String text) {}

  public record Request(List<Graph> graphs, Map<String, String> placeholders) {}

  /** {@code json} is what an AAR holds as navigation.json. It names no path. */
  public record Result(List<Problem> problems, String json) {}

  private static final boolean WITHOUT_POSITIONS = true;

  public static Result deepLinks(Request request) throws IOException, ParserConfigurationException {
    List<Problem> problems = new ArrayList<>();
    List<NavigationXmlDocumentData> graphs = new ArrayList<>();
    for (Graph graph : request.graphs) {
      try {
        var document = NavigationXmlLoader.INSTANCE.load(new SourceFile(new File(graph.file), graph.name), graph.text);
        graphs.add(document.convertToData(request.placeholders, WITHOUT_POSITIONS));
      } catch (SAXException malformed) {
        // aapt2 reports malformed XML too, with a better message.
      } catch (RuntimeException e) {
        problems.add(new Problem(true, "navigation", String.valueOf(e.getMessage()), graph.file, 0, 0, 0));
      }
    }
    return new Result(problems, new Gson().toJson(graphs));
  }
}
