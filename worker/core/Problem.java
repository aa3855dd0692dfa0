package droidpkg;

/**
 * An error or a warning from a tool. Lines and columns count from 1, and 0 means unknown. {@code code} is the tool's
 * own.
 */
public record Problem(boolean error, String code, String message, String file, int line, int column, int length) {
  public static Problem error(String code, String message) {
    return new Problem(true, code, message, null, 0, 0, 0);
  }
}
