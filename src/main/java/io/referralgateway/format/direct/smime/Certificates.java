package io.referralgateway.format.direct.smime;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.diagnostics.Refusal;
import java.security.cert.CertificateException;
import java.security.cert.X509Certificate;
import java.security.interfaces.RSAPublicKey;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.bouncycastle.asn1.ASN1ObjectIdentifier;
import org.bouncycastle.asn1.x500.X500Name;
import org.bouncycastle.asn1.x500.style.BCStyle;
import org.bouncycastle.asn1.x500.style.IETFUtils;
import org.bouncycastle.asn1.x509.AuthorityInformationAccess;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.KeyPurposeId;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;
import org.jspecify.annotations.Nullable;

/** What one certificate says of itself: whose it is, what it is for and when it holds. */
public final class Certificates {
  /** What a key is needed for, with the bits of the key usage extension that allow it. */
  public enum Use {
    SIGNING(0, 1),
    ENCRYPTION(2, 2);

    private final int firstBit;
    private final int lastBit;

    Use(int firstBit, int lastBit) {
      this.firstBit = firstBit;
      this.lastBit = lastBit;
    }
  }

  private static final int SHORTEST_KEY = 2048;
  private static final Set<String> PURPOSES =
      Set.of(KeyPurposeId.id_kp_emailProtection.getId(), KeyPurposeId.anyExtendedKeyUsage.getId());

  private Certificates() {}

  /** Refuses a certificate that cannot serve this address for this use now, whoever issued it. */
  public static void requireFit(X509Certificate certificate, String address, Use use) {
    if (!isFor(certificate, address)) {
      List<String> names = names(certificate);
      throw SecurityCheck.BINDING.failed(
          "%s is for %s, which is neither %s nor its domain"
              .formatted(
                  label(certificate),
                  names.isEmpty() ? "no address" : String.join(", ", names),
                  address));
    }
    requireCurrent(certificate);
    if (!(certificate.getPublicKey() instanceof RSAPublicKey rsa)
        || rsa.getModulus().bitLength() < SHORTEST_KEY) {
      throw SecurityCheck.ALGORITHM.failed(
          label(certificate) + " does not have an RSA key of " + SHORTEST_KEY + " bits or more");
    }
    boolean[] usage = certificate.getKeyUsage();
    List<String> purposes = purposes(certificate);
    if ((usage != null && !usage[use.firstBit] && !usage[use.lastBit])
        || (purposes != null && Collections.disjoint(purposes, PURPOSES))) {
      throw SecurityCheck.KEY_USAGE.failed(
          label(certificate)
              + " is not for the "
              + use.name().toLowerCase(Locale.ROOT)
              + " of mail");
    }
  }

  /** Whether it is bound to the address, or to that very domain. */
  public static boolean isFor(X509Certificate certificate, String address) {
    return !Collections.disjoint(
        names(certificate), List.of(address, address.substring(address.indexOf('@') + 1)));
  }

  static void requireCurrent(X509Certificate certificate) {
    Instant from = certificate.getNotBefore().toInstant();
    Instant until = certificate.getNotAfter().toInstant();
    if (Instant.now().isAfter(until) || Instant.now().isBefore(from)) {
      throw SecurityCheck.EXPIRY.failed(
          label(certificate)
              + (Instant.now().isAfter(until)
                  ? " expired at " + until
                  : " is not valid before " + from));
    }
  }

  /**
   * Of those that pass the check, the one that lasts longest. If none does, the refusal is that of
   * the one that got furthest.
   */
  public static <T> T choose(
      List<T> all, Function<T, X509Certificate> certificate, Consumer<T> check, String address) {
    List<T> candidates =
        all.stream()
            .sorted(
                Comparator.comparing((T each) -> certificate.apply(each).getNotAfter().toInstant())
                    .reversed())
            .toList();
    List<Refusal> refusals = new ArrayList<>();
    for (T candidate : candidates) {
      try {
        check.accept(candidate);
        return candidate;
      } catch (Refusal refusal) {
        refusals.add(refusal);
      }
    }
    throw mostTelling(refusals, address);
  }

  /** One that may pass later, or else that of the certificate which got furthest. */
  static Refusal mostTelling(List<Refusal> refusals, String address) {
    List<String> order = Arrays.stream(SecurityCheck.values()).map(SecurityCheck::words).toList();
    return refusals.stream()
        .max(
            Comparator.comparing((Refusal refusal) -> refusal.kind() == Refusal.Kind.UNAVAILABLE)
                .thenComparing(refusal -> order.indexOf(refusal.field())))
        .orElseGet(() -> SecurityCheck.DISCOVERY.failed("no certificate was found for " + address));
  }

  /** The addresses that a certificate's Authority Information Access gives for that purpose. */
  static Stream<String> links(X509Certificate certificate, ASN1ObjectIdentifier method) {
    try {
      return Stream.ofNullable(
              AuthorityInformationAccess.fromExtensions(
                  new JcaX509CertificateHolder(certificate).getExtensions()))
          .flatMap(access -> Arrays.stream(access.getAccessDescriptions()))
          .filter(each -> each.getAccessMethod().equals(method))
          .map(each -> each.getAccessLocation().getName().toString());
    } catch (CertificateException | IllegalArgumentException e) {
      throw SecurityCheck.TRUST.failed(
          "the extensions of " + label(certificate) + " cannot be read");
    }
  }

  public static String label(X509Certificate certificate) {
    return "the certificate \"%s\" (serial %x)"
        .formatted(certificate.getSubjectX500Principal(), certificate.getSerialNumber());
  }

  /**
   * The subject's own e-mail address is a legacy form, which counts only where there is no other
   * name.
   */
  private static List<String> names(X509Certificate certificate) {
    Collection<List<?>> alternatives;
    try {
      alternatives = requireNonNullElse(certificate.getSubjectAlternativeNames(), List.of());
    } catch (CertificateException e) {
      throw SecurityCheck.BINDING.failed("the names of " + label(certificate) + " cannot be read");
    }
    List<String> names =
        alternatives.stream()
            .filter(
                name ->
                    name.get(0)
                        .equals(
                            String.valueOf(name.get(1)).contains("@")
                                ? GeneralName.rfc822Name
                                : GeneralName.dNSName))
            .map(name -> String.valueOf(name.get(1)))
            .toList();
    Stream<String> legacy =
        Arrays.stream(
                X500Name.getInstance(certificate.getSubjectX500Principal().getEncoded())
                    .getRDNs(BCStyle.EmailAddress))
            .map(part -> IETFUtils.valueToString(part.getFirst().getValue()))
            .filter(name -> name.contains("@"));
    return (names.isEmpty() ? legacy : names.stream())
        .map(name -> name.toLowerCase(Locale.ROOT))
        .toList();
  }

  private static @Nullable List<String> purposes(X509Certificate certificate) {
    try {
      return certificate.getExtendedKeyUsage();
    } catch (CertificateException e) {
      return List.of();
    }
  }
}
