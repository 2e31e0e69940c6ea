package io.referralgateway.config.keys;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Sets;
import io.referralgateway.config.binding.ConfigProblems;
import java.io.UncheckedIOException;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.NoSuchAlgorithmException;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.SSLContext;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.ssl.PropertiesSslBundle;
import org.springframework.boot.autoconfigure.ssl.SslProperties;
import org.springframework.boot.context.properties.bind.BindException;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.core.env.Environment;

/**
 * The SSL bundles under {@code spring.ssl.bundle}. They are read without an application, so that
 * {@code check} can judge them.
 */
public final class TlsBundles {
  /** One reading of the bundles. Each is loaded when it is first asked for. */
  private record Reading(
      SslProperties.Bundles properties,
      Map<String, SslBundle> bundles,
      Map<String, SSLContext> contexts) {}

  private volatile Reading reading;

  private TlsBundles(SslProperties.Bundles properties) {
    this.reading = new Reading(properties, new ConcurrentHashMap<>(), new ConcurrentHashMap<>());
  }

  /** Each connection from now on uses the other's keys and anchors. */
  public void replaceWith(TlsBundles renewed) {
    reading = renewed.reading;
  }

  public static TlsBundles of(Environment environment, ConfigProblems problems) {
    try {
      return new TlsBundles(
          Binder.get(environment).bindOrCreate("spring.ssl", SslProperties.class).getBundle());
    } catch (BindException e) {
      problems.problem(
          e.getName().toString(), "the value is not of the form that an SSL bundle has");
      return new TlsBundles(new SslProperties().getBundle());
    }
  }

  public Set<String> names() {
    SslProperties.Bundles properties = reading.properties();
    return new TreeSet<>(Sets.union(properties.getPem().keySet(), properties.getJks().keySet()));
  }

  public SslBundle get(String name) {
    Reading now = reading;
    SslProperties.Bundles properties = now.properties();
    return now.bundles()
        .computeIfAbsent(
            name,
            unused ->
                properties.getPem().containsKey(name)
                    ? PropertiesSslBundle.get(requireNonNull(properties.getPem().get(name)))
                    : PropertiesSslBundle.get(requireNonNull(properties.getJks().get(name))));
  }

  /** For calls to a partner: its bundle, or else the JVM's own anchors. */
  public SSLContext contextOf(@Nullable String name) {
    try {
      return name == null
          ? SSLContext.getDefault()
          : reading.contexts().computeIfAbsent(name, unused -> get(name).createSslContext());
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this JVM has no TLS", e);
    }
  }

  /**
   * True in the midst of a renewal, when only one of a PEM bundle's two files has been replaced.
   */
  public boolean hasMismatchedKey(String name) {
    try {
      KeyStore keys =
          reading.properties().getPem().containsKey(name)
              ? get(name).getStores().getKeyStore()
              : null;
      for (String alias : keys == null ? List.<String>of() : Collections.list(keys.aliases())) {
        char[] password = requireNonNullElse(get(name).getKey().getPassword(), "").toCharArray();
        if (requireNonNull(keys).getKey(alias, password) instanceof PrivateKey key
            && key.getAlgorithm().matches("RSA|EC")) {
          Signature signature =
              Signature.getInstance(
                  key.getAlgorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
          signature.initSign(key);
          byte[] signed = signature.sign();
          signature.initVerify(keys.getCertificate(alias).getPublicKey());
          return !signature.verify(signed);
        }
      }
      return false;
    } catch (GeneralSecurityException ofAnotherKind) {
      return true;
    } catch (IllegalStateException | UncheckedIOException unreadable) {
      return false; // Where the bundle is used, AccessCheck has said so.
    }
  }

  /** The certificates of a bundle's own keys. */
  public List<X509Certificate> ownCertificates(String name) {
    KeyStore keys = get(name).getStores().getKeyStore();
    List<X509Certificate> found = new ArrayList<>();
    try {
      for (String alias : keys == null ? List.<String>of() : Collections.list(keys.aliases())) {
        if (requireNonNull(keys).isKeyEntry(alias)
            && keys.getCertificate(alias) instanceof X509Certificate certificate) {
          found.add(certificate);
        }
      }
    } catch (KeyStoreException e) {
      throw new IllegalStateException("a key store was not loaded", e);
    }
    return found;
  }
}
