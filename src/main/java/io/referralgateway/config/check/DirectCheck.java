package io.referralgateway.config.check;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.SecurityCheck;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.diagnostics.Refusal;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Checks {@code gateway.direct} and each partner's {@code direct} section, with the files that they
 * name. It makes no connection.
 */
final class DirectCheck {
  private static final String ROOT = "gateway.direct.";
  private static final Duration NOTICE = Duration.ofDays(30);

  private final DirectSettings settings;
  private final PartnerDirectory directory;
  private final ConfigProblems problems;

  DirectCheck(DirectSettings settings, PartnerDirectory directory, ConfigProblems problems) {
    this.settings = settings;
    this.directory = directory;
    this.problems = problems;
  }

  void run() {
    problems.require(
        settings.mdnTimeout().toMillis() > 0, ROOT + "mdn-timeout", "must be longer than zero");
    problems.require(settings.mdnTries() > 0, ROOT + "mdn-tries", "must be more than zero");
    Optional.ofNullable(settings.hisp()).ifPresent(this::checkHisp);
    Optional.ofNullable(settings.endpoint()).ifPresent(this::checkEndpoint);
    problems.require(
        settings.xdr() == null || Mime.isAddress(settings.xdr().address()),
        ROOT + "xdr.address",
        "must be the gateway's Direct address");
    directory
        .all()
        .forEach(partner -> partner.direct().ifPresent(link -> checkPartner(partner, link)));
  }

  private void checkHisp(DirectSettings.Hisp hisp) {
    String key = ROOT + "hisp.";
    problems.require(
        Mime.isAddress(hisp.address()), key + "address", "must be the gateway's Direct address");
    problems.require(
        (hisp.password() == null) != (hisp.oauth() == null),
        key + "password",
        hisp.oauth() == null
            ? "is missing; set this or oauth"
            : "cannot be used together with oauth");
    Optional.ofNullable(hisp.oauth())
        .ifPresent(oauth -> OAuthCheck.check(oauth, key + "oauth", problems));
    problems.require(
        (hisp.imap() == null && hisp.push() != null)
            || (isServer(hisp.imap(), "imaps?")
                && requireNonNull(hisp.imap()).getPath().matches("[^?${}%+&]*")),
        key + "imap",
        "must be imaps://host[:port][/folder], or imap:// for STARTTLS");
    problems.require(
        isServer(hisp.smtp(), "smtps?"),
        key + "smtp",
        "must be smtps://host[:port], or smtp:// for STARTTLS");
    problems.require(hisp.poll().toMillis() > 0, key + "poll", "must be longer than zero");
    read(key + "tls-anchors", () -> KeyFiles.certificates(hisp.tlsAnchors()));
    problems.require(
        hisp.maxMailSize() == null || hisp.maxMailSize().toKilobytes() > 0,
        key + "max-mail-size",
        "must be 1KB or more");
    DirectSettings.Push push = hisp.push();
    if (push != null) {
      problems.require(push.listen() != null, key + "push.listen", "is missing");
      problems.require(!push.username().isBlank(), key + "push.username", "is missing");
      problems.require(
          push.password() != null && !push.password().reveal().isBlank(),
          key + "push.password",
          "is missing");
      problems.require(
          !push.sslBundle().isEmpty(),
          key + "push.ssl-bundle",
          "is missing; the HISP sends its password and the mail only after STARTTLS");
    }
  }

  private void checkEndpoint(DirectSettings.Endpoint endpoint) {
    String key = ROOT + "endpoint.";
    boolean addressed = Mime.isAddress(endpoint.address());
    problems.require(addressed, key + "address", "must be the gateway's Direct address");
    problems.require(
        endpoint.listen() != null,
        key + "listen",
        "is missing; without it neither mail nor an MDN can arrive");
    problems.require(!endpoint.keys().isEmpty(), key + "keys", "is missing");
    problems.require(
        endpoint.relay() == null || isServer(endpoint.relay(), "smtp"),
        key + "relay",
        "must be smtp://host[:port]");
    read(key + "anchors", () -> KeyFiles.certificates(endpoint.anchors()));
    read(key + "intermediates", () -> KeyFiles.certificates(endpoint.intermediates()));
    read(key + "crls", () -> KeyFiles.revocationLists(endpoint.crls()));
    if (!endpoint.checkRevocation()) {
      problems.warn(key + "check-revocation", "is off, so a revoked certificate is trusted");
    }
    List<List<CertifiedKey>> files =
        IntStream.range(0, endpoint.keys().size())
            .mapToObj(
                i ->
                    read(
                        key + "keys[" + i + "].file",
                        () -> EndpointKeys.read(endpoint.keys().get(i))))
            .toList();
    if (addressed && !files.isEmpty() && files.stream().noneMatch(List::isEmpty)) {
      for (String address : settings.addresses(DirectLink.Via.ENDPOINT, directory)) {
        Arrays.stream(Certificates.Use.values())
            .forEach(
                use ->
                    checkFit(
                        key + "keys[0].file",
                        () ->
                            CertifiedKey.choose(
                                    files.stream().flatMap(List::stream).toList(), address, use)
                                .certificate()));
      }
    }
  }

  private void checkPartner(Partner partner, DirectLink link) {
    DirectLink.Via way = settings.wayTo(link);
    problems.require(
        Mime.isAddress(link.address()), partner.key("direct.address"), "must be a Direct address");
    problems.require(
        link.via() != null || settings.hisp() == null || settings.endpoint() == null,
        partner.key("direct.via"),
        "must be hisp or endpoint, since gateway.direct has both");
    problems.require(
        switch (way) {
          case HISP -> settings.hisp() != null;
          case ENDPOINT -> settings.endpoint() != null;
          case XDR -> settings.xdr() != null;
        },
        partner.key("direct.via"),
        link.via() == null
            ? "a Direct partner needs gateway.direct.hisp or gateway.direct.endpoint, or else"
                + " gateway.direct.xdr"
            : "gateway.direct has no such section");
    for (String sender : link.allSenders().toList()) {
      String key =
          partner.key(link.senders().contains(sender) ? "direct.senders" : "direct.address");
      problems.require(
          Mime.isAddress(sender.contains("@") ? sender : "any@" + sender),
          key,
          "\"" + sender + "\" is neither an address nor a domain");
      directory.withDirectSender(sender).stream()
          .filter(other -> !other.id().equals(partner.id()))
          .findFirst()
          .ifPresent(
              other ->
                  problems.problem(key, "the partner " + other.id() + " has " + sender + " too"));
    }
    new XdrLinkCheck(partner, link, directory, problems).run(way == DirectLink.Via.XDR);
    if (way == DirectLink.Via.HISP) {
      problems.require(
          link.certificates().isEmpty() && link.anchors().isEmpty() && link.sendTo() == null,
          partner.key("direct.via"),
          "certificates, anchors and send-to are only for the endpoint; a HISP does the security"
              + " and the routing");
    } else if (way == DirectLink.Via.ENDPOINT && settings.endpoint() != null) {
      checkTrust(partner, link, settings.endpoint());
    }
  }

  private void checkTrust(Partner partner, DirectLink link, DirectSettings.Endpoint endpoint) {
    problems.require(
        link.sendTo() == null || isServer(link.sendTo(), "smtp"),
        partner.key("direct.send-to"),
        "must be smtp://host[:port]");
    problems.require(
        !link.anchors().isEmpty() || !endpoint.anchors().isEmpty(),
        partner.key("direct.anchors"),
        "is missing, and so is gateway.direct.endpoint.anchors");
    read(partner.key("direct.anchors"), () -> KeyFiles.certificates(link.anchors()));
    List<X509Certificate> certificates =
        read(partner.key("direct.certificates"), () -> KeyFiles.certificates(link.certificates()));
    if (!certificates.isEmpty() && Mime.isAddress(link.address())) {
      checkFit(
          partner.key("direct.certificates"),
          () ->
              Certificates.choose(
                  certificates,
                  each -> each,
                  each ->
                      Certificates.requireFit(
                          each,
                          link.address().toLowerCase(Locale.ROOT),
                          Certificates.Use.ENCRYPTION),
                  link.address()));
    }
  }

  /**
   * An expired certificate gives only a warning, so that it does not keep the gateway from starting
   * for its other partners.
   */
  private void checkFit(String key, Supplier<X509Certificate> chosen) {
    try {
      X509Certificate certificate = chosen.get();
      if (certificate.getNotAfter().toInstant().isBefore(Instant.now().plus(NOTICE))) {
        problems.warn(
            key,
            Certificates.label(certificate)
                + " expires at "
                + certificate.getNotAfter().toInstant());
      }
    } catch (Refusal unfit) {
      if (unfit.field().equals(SecurityCheck.EXPIRY.words())) {
        problems.warn(key, unfit.text());
      } else {
        problems.problem(key, unfit.text());
      }
    }
  }

  private <T> List<T> read(String key, Supplier<List<T>> files) {
    try {
      return files.get();
    } catch (KeyFiles.KeyFileException fault) {
      problems.problem(key, String.valueOf(fault.getMessage()));
      return List.of();
    }
  }

  private static boolean isServer(@Nullable URI address, String schemes) {
    return address != null
        && String.valueOf(address.getScheme()).matches(schemes)
        && address.getHost() != null
        && address.getPort() <= 0xffff
        && address.getUserInfo() == null
        && address.getQuery() == null;
  }
}
