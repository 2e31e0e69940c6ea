package io.referralgateway.config;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Sets;
import java.security.KeyStore;
import java.security.KeyStoreException;
import java.security.NoSuchAlgorithmException;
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
  private final SslProperties.Bundles properties;
  private final Map<String, SslBundle> bundles = new ConcurrentHashMap<>();

  private TlsBundles(SslProperties.Bundles properties) {
    this.properties = properties;
  }

  static TlsBundles of(Environment environment, ConfigProblems problems) {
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
    return new TreeSet<>(Sets.union(properties.getPem().keySet(), properties.getJks().keySet()));
  }

  public SslBundle get(String name) {
    return bundles.computeIfAbsent(
        name,
        unused ->
            properties.getPem().containsKey(name)
                ? PropertiesSslBundle.get(requireNonNull(properties.getPem().get(name)))
                : PropertiesSslBundle.get(requireNonNull(properties.getJks().get(name))));
  }

  /** For calls to a partner: its bundle, or else the JVM's own anchors. */
  public SSLContext contextOf(@Nullable String name) {
    try {
      return name == null ? SSLContext.getDefault() : get(name).createSslContext();
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("this JVM has no TLS", e);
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
