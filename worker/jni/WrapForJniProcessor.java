package droidpkg.jni;

import com.sun.source.tree.CompilationUnitTree;
import com.sun.source.util.TreePath;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import javax.annotation.processing.AbstractProcessor;
import javax.annotation.processing.RoundEnvironment;
import javax.annotation.processing.SupportedAnnotationTypes;
import javax.lang.model.SourceVersion;
import javax.lang.model.element.AnnotationMirror;
import javax.lang.model.element.Element;
import javax.lang.model.element.ElementKind;
import javax.lang.model.element.ExecutableElement;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.NestingKind;
import javax.lang.model.element.TypeElement;
import javax.lang.model.element.VariableElement;
import javax.lang.model.type.ArrayType;
import javax.lang.model.type.DeclaredType;
import javax.lang.model.type.TypeMirror;
import javax.lang.model.util.ElementFilter;
import javax.tools.StandardLocation;

/**
 * Lists the members that are marked for JNI in members.tsv, which src/extras/jni/scan.ts reads. It knows the annotations by
 * their simple names, so each tree may declare its own, with any retention.
 */
@SupportedAnnotationTypes("*")
public final class WrapForJniProcessor extends AbstractProcessor {
  private static final Set<String> MARKS = Set.of("WrapForJNI", "WrapElementForJNI");

  private final List<String> rows = new ArrayList<>();

  @Override
  public SourceVersion getSupportedSourceVersion() {
    return SourceVersion.latestSupported();
  }

  @Override
  public boolean process(Set<? extends TypeElement> annotations, RoundEnvironment round) {
    ElementFilter.typesIn(round.getRootElements()).forEach(this::scan);
    if (!round.processingOver()) return false;
    try (Writer output =
        new OutputStreamWriter(
            processingEnv.getFiler().createResource(StandardLocation.CLASS_OUTPUT, "", "members.tsv").openOutputStream(),
            StandardCharsets.UTF_8)) {
      for (String row : rows) output.write(row + "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return false;
  }

  /** A mark on a class stands for one on each of its members. */
  private void scan(TypeElement owner) {
    boolean isWhollyMarked = markOf(owner) != null;
    for (Element member : owner.getEnclosedElements()) {
      if (member instanceof TypeElement nested) scan(nested);
      else if (isWhollyMarked || markOf(member) != null) describe(owner, member);
    }
  }

  private static AnnotationMirror markOf(Element element) {
    for (AnnotationMirror annotation : element.getAnnotationMirrors()) {
      if (MARKS.contains(annotation.getAnnotationType().asElement().getSimpleName().toString())) return annotation;
    }
    return null;
  }

  private static String stubNameOf(Element member) {
    AnnotationMirror mark = markOf(member);
    if (mark == null) return "";
    return mark.getElementValues().entrySet().stream()
        .filter(entry -> entry.getKey().getSimpleName().contentEquals("stubName"))
        .map(entry -> entry.getValue().getValue().toString().replaceAll("\\s", "_"))
        .findFirst()
        .orElse("");
  }

  private void describe(TypeElement owner, Element member) {
    boolean isConstructor = member.getKind() == ElementKind.CONSTRUCTOR;
    boolean isField = member.getKind().isField();
    if (!isField && !isConstructor && member.getKind() != ElementKind.METHOD) return;
    // Only the enum itself may make its instances.
    if (isConstructor && owner.getKind() == ElementKind.ENUM) return;

    List<String> types = new ArrayList<>();
    if (member instanceof ExecutableElement method) {
      types.add(nameOf(method.getReturnType()));
      boolean isInner = owner.getNestingKind() == NestingKind.MEMBER && !owner.getModifiers().contains(Modifier.STATIC);
      if (isConstructor && isInner) types.add(nameOf(owner.getEnclosingElement().asType()));
      for (VariableElement parameter : method.getParameters()) types.add(nameOf(parameter.asType()));
    } else {
      types.add(nameOf(member.asType()));
    }
    Trees trees = Trees.instance(processingEnv);
    // A member that the compiler supplies, such as an enum's values(), has no place of its own.
    TreePath path = trees.getPath(member) == null ? trees.getPath(owner) : trees.getPath(member);
    CompilationUnitTree unit = path.getCompilationUnit();
    long position = Math.max(0, trees.getSourcePositions().getStartPosition(unit, path.getLeaf()));
    rows.add(
        String.join(
            "\t",
            nameOf(owner.asType()),
            isField ? "field" : isConstructor ? "constructor" : "method",
            member.getSimpleName(),
            stubNameOf(member),
            String.join(" ", member.getModifiers().stream().map(Modifier::toString).toList()),
            String.join(" ", types),
            Long.toString(unit.getLineMap().getLineNumber(position)),
            unit.getSourceFile().getName()));
  }

  /**
   * Returns the binary name of a type's erasure. The name of a type that javac cannot find starts with a question mark.
   */
  private String nameOf(TypeMirror type) {
    return switch (type.getKind()) {
      case ARRAY -> nameOf(((ArrayType) type).getComponentType()) + "[]";
      case DECLARED ->
          processingEnv.getElementUtils().getBinaryName((TypeElement) ((DeclaredType) type).asElement()).toString();
      case TYPEVAR, INTERSECTION -> nameOf(processingEnv.getTypeUtils().erasure(type));
      case ERROR -> "?" + type.toString().replaceAll("\\s", "");
      default -> type.getKind().name().toLowerCase(Locale.ROOT);
    };
  }
}
