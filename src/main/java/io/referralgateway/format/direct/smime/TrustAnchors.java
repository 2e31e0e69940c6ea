package io.referralgateway.format.direct.smime;

import java.security.GeneralSecurityException;
import java.security.cert.CertPathBuilder;
import java.security.cert.CertPathValidator;
import java.security.cert.CertPathValidatorException;
import java.security.cert.CertStore;
import java.security.cert.CertificateException;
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
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.bouncycastle.asn1.x509.AuthorityInformationAccess;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.Extensions;
import org.bouncycastle.cert.jcajce.JcaX509CertificateHolder;

/**
 * Chains a certificate to an anchor and checks for revocation, by the JDK's PKIX.
 *
 * @param intermediates issuers that a partner may leave out. None is ever fetched, since an address
 *     in a certificate that is not yet trusted is anybody's.
 * @param lists revocation lists at hand, which spare fetching those that they cover
 */
public record TrustAnchors(
    List<X509Certificate> anchors,
    List<X509Certificate> intermediates,
    List<X509CRL> lists,
    boolean checksRevocation) {

  /** {@code others} are the certificates that came with it. */
  void requireTrusted(
      X509Certificate certificate,
      String address,
      Certificates.Use use,
      List<X509Certificate> others) {
    Certificates.requireFit(certificate, address, use);
    List<X509Certificate> chain = chain(certificate, others);
    chain.forEach(Certificates::requireCurrent);
    for (int i = chain.size() - 2; i >= 0 && checksRevocation; i--) {
      requireNotRevoked(chain.get(i), chain.get(i + 1));
    }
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
          .filter(
              other -> other.getSubjectX500Principal().equals(certificate.getIssuerX500Principal()))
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
    try {
      Extensions extensions = new JcaX509CertificateHolder(certificate).getExtensions();
      AuthorityInformationAccess access = AuthorityInformationAccess.fromExtensions(extensions);
      return certificate.getExtensionValue(Extension.cRLDistributionPoints.getId()) != null
          || (access != null
              && Arrays.stream(access.getAccessDescriptions())
                  .anyMatch(each -> each.getAccessMethod().equals(AccessDescription.id_ad_ocsp)));
    } catch (CertificateException | IllegalArgumentException e) {
      throw SecurityCheck.REVOCATION.failed(
          "the extensions of " + Certificates.label(certificate) + " cannot be read");
    }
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
