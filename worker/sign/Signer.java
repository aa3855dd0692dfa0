package droidpkg.sign;

import com.android.apksig.ApkSigner;
import com.android.apksig.KeyConfig;
import droidpkg.Problem;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStore.PrivateKeyEntry;
import java.security.UnrecoverableKeyException;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Base64;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.zip.ZipFile;
import jdk.security.jarsigner.JarSigner;

/** Signs APKs with apksig, and app bundles as the jars that they are. */
public final class Signer {
  /**
   * A signing key. If {@code digest}, that of its keystore, is set, the key is no secret and is kept in memory between
   * calls, since opening a keystore is slow.
   */
  public record Key(String keystore, String alias, String storePassword, String keyPassword, String digest) {}

  public record Request(Key key, int minSdk, boolean v1, boolean v2, boolean v3, String input, String output) {}

  private static final Map<Key, PrivateKeyEntry> OPENED = new ConcurrentHashMap<>();

  private static final class Refusal extends Exception {
    final transient Problem problem;

    Refusal(String code, String detail) {
      problem = Problem.error(code, detail);
    }
  }

  /** A private key and its certificates, in Base64. */
  public record Exported(List<Problem> problems, String pkcs8, List<String> certificates) {}

  /** Hands a key to droidpkg. This is only for the debug key, which is no secret. */
  public static Exported export(Key key) throws GeneralSecurityException {
    try {
      PrivateKeyEntry entry = open(key);
      Base64.Encoder base64 = Base64.getEncoder();
      List<String> chain = new ArrayList<>();
      for (var certificate : entry.getCertificateChain()) chain.add(base64.encodeToString(certificate.getEncoded()));
      return new Exported(List.of(), base64.encodeToString(entry.getPrivateKey().getEncoded()), chain);
    } catch (Refusal refusal) {
      return new Exported(List.of(refusal.problem), null, null);
    }
  }

  public static List<Problem> signApk(Request request) throws Exception {
    try {
      PrivateKeyEntry key = open(request.key);
      var certificates = Arrays.stream(key.getCertificateChain()).map(X509Certificate.class::cast).toList();
      var signer = new ApkSigner.SignerConfig.Builder("CERT", new KeyConfig.Jca(key.getPrivateKey()), certificates, true);
      new ApkSigner.Builder(List.of(signer.build()))
          .setInputApk(new File(request.input))
          .setOutputApk(new File(request.output))
          .setMinSdkVersion(request.minSdk)
          .setV1SigningEnabled(request.v1)
          .setV2SigningEnabled(request.v2)
          .setV3SigningEnabled(request.v3)
          .setV4SigningEnabled(false)
          .setCreatedBy("droidpkg")
          .build()
          .sign();
      return List.of();
    } catch (Refusal refusal) {
      return List.of(refusal.problem);
    } catch (GeneralSecurityException e) {
      return List.of(Problem.error("key", e.getMessage()));
    }
  }

  public static List<Problem> signJar(Request request) throws Exception {
    try (ZipFile input = new ZipFile(request.input);
        OutputStream output = new FileOutputStream(request.output)) {
      new JarSigner.Builder(open(request.key)).signerName("CERT").build().sign(input, output);
      return List.of();
    } catch (Refusal refusal) {
      return List.of(refusal.problem);
    }
  }

  private static synchronized PrivateKeyEntry open(Key key) throws Refusal, GeneralSecurityException {
    if (OPENED.containsKey(key)) return OPENED.get(key);
    KeyStore store;
    try {
      store = KeyStore.getInstance(new File(key.keystore), key.storePassword.toCharArray());
    } catch (IOException | GeneralSecurityException | IllegalArgumentException e) {
      throw new Refusal(e.getCause() instanceof UnrecoverableKeyException ? "store-password" : "format", e.getMessage());
    }
    List<String> aliases = Collections.list(store.aliases());
    for (String alias : List.copyOf(aliases)) {
      if (!store.entryInstanceOf(alias, PrivateKeyEntry.class)) aliases.remove(alias);
    }
    Collections.sort(aliases);
    String alias = key.alias == null && aliases.size() == 1 ? aliases.get(0) : key.alias;
    if (alias == null || !store.isKeyEntry(alias)) throw new Refusal("alias", String.join(", ", aliases));
    try {
      var entry = (PrivateKeyEntry) store.getEntry(alias, new KeyStore.PasswordProtection(key.keyPassword.toCharArray()));
      if (key.digest != null) OPENED.put(key, entry);
      return entry;
    } catch (UnrecoverableKeyException e) {
      throw new Refusal("key-password", alias);
    }
  }
}
