import com.android.apksig.ApkVerifier;
import com.google.gson.Gson;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.File;
import java.io.InputStreamReader;
import java.io.PrintStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.tools.ToolProvider;

/** Answers each line of its input, a JSON array of a command and its arguments, with one line of JSON. */
public final class Checker {
  record Signer(String subject, String sha256) {}

  record Signature(boolean verified, List<String> schemes, List<Signer> signers, List<String> errors) {}

  public static void main(String[] unused) throws Exception {
    var gson = new Gson();
    var in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    var out = new PrintStream(System.out, true, StandardCharsets.UTF_8);
    for (String line; (line = in.readLine()) != null; ) {
      String[] request = gson.fromJson(line, String[].class);
      try {
        out.println(gson.toJson(Map.of("result", answer(request[0], Arrays.copyOfRange(request, 1, request.length)))));
      } catch (Exception e) {
        out.println(gson.toJson(Map.of("error", e.toString())));
      }
    }
  }

  private static Object answer(String command, String[] args) throws Exception {
    return switch (command) {
      case "javac" -> javac(args);
      case "listing" -> DexListing.read(new File(args[0]));
      case "signature" -> verify(new File(args[0]));
      case "apk" -> {
        var apk = new File(args[0]);
        yield Map.of("signature", verify(apk), "code", DexFacts.read(apk, Platform.of(args[1])));
      }
      default -> throw new IllegalArgumentException(command);
    };
  }

  private static String javac(String[] args) {
    var output = new ByteArrayOutputStream();
    int status = ToolProvider.getSystemJavaCompiler().run(null, output, output, args);
    if (status != 0) throw new IllegalArgumentException(output.toString());
    return output.toString();
  }

  /** Verifies for every Android version from the APK's own minimum. */
  private static Signature verify(File apk) throws Exception {
    ApkVerifier.Result result = new ApkVerifier.Builder(apk).build().verify();
    var schemes = new ArrayList<String>();
    if (result.isVerifiedUsingV1Scheme()) schemes.add("v1");
    if (result.isVerifiedUsingV2Scheme()) schemes.add("v2");
    if (result.isVerifiedUsingV3Scheme()) schemes.add("v3");
    var signers = new ArrayList<Signer>();
    for (X509Certificate certificate : result.getSignerCertificates()) {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(certificate.getEncoded());
      signers.add(new Signer(certificate.getSubjectX500Principal().getName(), HexFormat.of().formatHex(digest)));
    }
    Stream<String> errors = result.getAllErrors().stream().map(Object::toString);
    return new Signature(result.isVerified(), schemes, signers, errors.toList());
  }
}
