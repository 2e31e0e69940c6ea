package io.referralgateway.format.direct.smime;

import io.referralgateway.referral.diagnostics.Refusal;
import java.security.GeneralSecurityException;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertPathValidator;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertStore;
import java.security.cert.CertificateFactory;
import java.security.cert.CollectionCertStoreParameters;
import java.security.cert.PKIXBuilderParameters;
import java.security.cert.PKIXCertPathBuilderResult;
import java.security.cert.PKIXParameters;
import java.security.cert.PKIXRevocationChecker;
import java.security.cert.TrustAnchor;
import java.security.cert.X509CRL;
import java.security.cert.X509CertSelector;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.bouncycastle.asn1.x509.Extension;

/**
 * Chains a certificate to an anchor and checks for revocation, by the JDK's PKIX.
 *
 * @param intermediates issuers that a partner may leave out
 * @param lists revocation lists at hand, which spare fetching those that they cover
 * @param issuers fetches what a certificate names as its issuer
 */
public record TrustAnchors(
    List<X509Certificate> anchors,
    List<X509Certificate> intermediates,
    List<X509CRL> lists,
    boolean checksRevocation,
    Function<X509Certificate, List<X509Certificate>> issuers) {
  private static final int MOST_FETCHES = 3;

  /** With these no issuer is fetched. */
  public TrustAnchors(
      List<X509Certificate> anchors,
      List<X509Certificate> intermediates,
      List<X509CRL> lists,
      boolean checksRevocation) {
    this(anchors, intermediates, lists, checksRevocation, certificate -> List.of());
  }

  /** {@code others} are the certificates that came with it. */
  void requireTrusted(
      X509Certificate certificate,
      String address,
      Certificates.Use use,
      List<X509Certificate> others) {
    Certificates.requireFit(certificate, address, use);
    List<X509Certificate> chain = completedChain(certificate, others);
    chain.forEach(Certificates::requireCurrent);
    for (int i = chain.size() - 2; i >= 0 && checksRevocation; i--) {
      requireNotRevoked(chain.get(i), chain.get(i + 1));
    }
  }

  /**
   * Where the certificates at hand make no chain, it fetches the issuer of the highest one, and
   * tries again.
   */
  private List<X509Certificate> completedChain(
      X509Certificate certificate, List<X509Certificate> others) {
    List<X509Certificate> pool = new ArrayList<>(others);
    for (int fetches = 0; ; fetches++) {
      try {
        return chain(certificate, pool);
      } catch (Refusal broken) {
        if (fetches == MOST_FETCHES
            || !broken.field().equals(SecurityCheck.TRUST.words())
            || !pool.addAll(fetched(highest(certificate, pool), pool, broken))) {
          throw broken;
        }
      }
    }
  }

  private List<X509Certificate> fetched(
      X509Certificate issued, List<X509Certificate> known, Refusal broken) {
    // An anchor of that name has not signed it, so no other issuer will lead there.
    if (anchors.stream().anyMatch(anchor -> isNamedAsIssuer(anchor, issued))) {
      return List.of();
    }
    try {
      return issuers.apply(issued).stream().filter(each -> !known.contains(each)).toList();
    } catch (Refusal failure) {
      throw new Refusal(
          failure.kind(),
          broken.field(),
          Certificates.label(issued)
              + " does not chain to a configured anchor, and its issuer was not fetched ("
              + failure.text()
              + "). The issuer can go in gateway.direct.endpoint.intermediates");
    }
  }

  private X509Certificate highest(X509Certificate certificate, List<X509Certificate> others) {
    List<X509Certificate> left = new ArrayList<>(others);
    left.addAll(intermediates);
    X509Certificate highest = certificate;
    while (true) {
      X509Certificate issued = highest;
      Optional<X509Certificate> issuer =
          left.stream().filter(each -> isNamedAsIssuer(each, issued)).findFirst();
      if (issuer.isEmpty()) {
        return highest;
      }
      highest = issuer.get();
      left.remove(highest);
    }
  }

  private static boolean isNamedAsIssuer(X509Certificate issuer, X509Certificate issued) {
    return issuer.getSubjectX500Principal().equals(issued.getIssuerX500Principal());
  }

  /** From the certificate to its anchor, which may be the certificate itself. */
  private List<X509Certificate> chain(X509Certificate certificate, List<X509Certificate> others) {
    if (anchors.contains(certificate)) {
      return List.of(certificate);
    }
    List<X509Certificate> pool =
        Stream.of(List.of(certificate), others, intermediates).flatMap(List::stream).toList();
    X509CertSelector target = new X509CertSelector();
    target.setCertificate(certificate);
    try {
      PKIXBuilderParameters parameters =
          new PKIXBuilderParameters(
              anchors.stream()
                  .map(anchor -> new TrustAnchor(anchor, null))
                  .collect(Collectors.toSet()),
              target);
      parameters.setRevocationEnabled(false);
      parameters.setPolicyQualifiersRejected(false);
      parameters.addCertStore(store(pool));
      PKIXCertPathBuilderResult built =
          (PKIXCertPathBuilderResult) CertPathBuilder.getInstance("PKIX").build(parameters);
      return Stream.concat(
              built.getCertPath().getCertificates().stream().map(X509Certificate.class::cast),
              Stream.of(built.getTrustAnchor().getTrustedCert()))
          .toList();
    } catch (GeneralSecurityException e) {
      pool.stream()
          .filter(other -> isNamedAsIssuer(other, certificate))
          .forEach(Certificates::requireCurrent);
      throw SecurityCheck.TRUST.failed(
          "%s, issued by \"%s\", does not chain to a configured anchor"
              .formatted(Certificates.label(certificate), certificate.getIssuerX500Principal()));
    }
  }

  /**
   * A certificate that names neither a list nor a responder, and has no list here, cannot be
   * revoked.
   */
  private void requireNotRevoked(X509Certificate certificate, X509Certificate issuer) {
    if (!publishesStatus(certificate)
        && lists.stream()
            .noneMatch(
                list ->
                    list.getIssuerX500Principal().equals(certificate.getIssuerX500Principal()))) {
      return;
    }
    try {
      CertPathValidator validator = CertPathValidator.getInstance("PKIX");
      PKIXRevocationChecker checker = (PKIXRevocationChecker) validator.getRevocationChecker();
      checker.setOptions(EnumSet.of(PKIXRevocationChecker.Option.PREFER_CRLS));
      PKIXParameters parameters = new PKIXParameters(Set.of(new TrustAnchor(issuer, null)));
      parameters.setPolicyQualifiersRejected(false);
      parameters.addCertPathChecker(checker);
      parameters.addCertStore(store(lists));
      validator.validate(
          CertificateFactory.getInstance("X.509").generateCertPath(List.of(certificate)),
          parameters);
    } catch (GeneralSecurityException e) {
      if (e instanceof CertPathValidatorException invalid
          && invalid.getReason() == CertPathValidatorException.BasicReason.REVOKED) {
        throw SecurityCheck.REVOCATION.failed(Certificates.label(certificate) + " is revoked");
      }
      throw SecurityCheck.REVOCATION.undecided(
          "no current revocation list or OCSP answer could be had for "
              + Certificates.label(certificate));
    }
  }

  private static boolean publishesStatus(X509Certificate certificate) {
    return certificate.getExtensionValue(Extension.cRLDistributionPoints.getId()) != null
        || Certificates.links(certificate, AccessDescription.id_ad_ocsp).findAny().isPresent();
  }

  private static CertStore store(List<?> items) throws GeneralSecurityException {
    return CertStore.getInstance("Collection", new CollectionCertStoreParameters(items));
  }

  /** The one of these certificates that a mail to the address may be encrypted for. */
  public X509Certificate chooseFor(String address, List<X509Certificate> candidates) {
    return Certificates.choose(
        candidates,
        each -> each,
        each -> requireTrusted(each, address, Certificates.Use.ENCRYPTION, candidates),
        address);
  }
}
