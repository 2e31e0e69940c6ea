package io.referralgateway.config.check;

import com.google.common.base.Splitter;
import com.google.common.base.Throwables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.keys.TlsBundles;
import io.referralgateway.config.settings.AccessSettings;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.AddressRange;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import java.io.FileNotFoundException;
import java.net.URI;
import java.nio.file.NoSuchFileException;
import java.util.Optional;
import java.util.function.Function;
import javax.security.auth.x500.X500Principal;
import org.jspecify.annotations.Nullable;

/** Checks who can reach the listeners, and how they prove who they are. */
public final class AccessCheck {
  private final Settings settings;
  private final PartnerDirectory directory;
  private final TlsBundles tls;
  private final ConfigProblems problems;

  public AccessCheck(
      Settings settings, PartnerDirectory directory, TlsBundles tls, ConfigProblems problems) {
    this.settings = settings;
    this.directory = directory;
    this.tls = tls;
    this.problems = problems;
  }

  public void run() {
    Settings.Http http = settings.http();
    Settings.Mllp mllp = settings.mllp();
    checkListener(
        "gateway.http.",
        http.sslBundle(),
        http.requireClientCertificate(),
        directory.all().stream()
            .anyMatch(partner -> partner.credentials().clientCertificate() != null));
    checkListener(
        "gateway.mllp.",
        mllp.sslBundle(),
        mllp.requireClientCertificate(),
        directory.all().stream().anyMatch(partner -> partner.mllpCertificate().isPresent()));
    Optional.ofNullable(settings.direct().hisp())
        .map(DirectSettings.Hisp::push)
        .ifPresent(
            push -> checkListener("gateway.direct.hisp.push.", push.sslBundle(), false, false));
    if (http.listen() != null
        && !http.listen().isLoopback()
        && !settings.baseUrl().orElseThrow().startsWith("https:")) {
      problems.warn(
          "gateway.http.listen",
          "passwords and patient data travel in the clear; set gateway.http.ssl-bundle, or an https"
              + " base-url behind a TLS proxy");
    }
    if (isExposed() && mllp.sslBundle() == null) {
      problems.warn(
          "gateway.mllp.listen",
          "MLLP is not encrypted; set gateway.mllp.ssl-bundle, or keep to a private network");
    }
    directory.all().forEach(this::checkPartner);
    checkUnique("client-certificate", own -> own.credentials().clientCertificate());
    checkUnique("jwt-subject", own -> own.credentials().jwtSubject());
    checkUnique("staff-group", own -> own.staff().staffGroup());
    checkSignIn(settings.access());
  }

  private boolean isExposed() {
    return settings.mllp().listen() != null && !settings.mllp().listen().isLoopback();
  }

  /** Without a trust store of its own, any public authority could issue a client's certificate. */
  private void checkListener(
      String key, @Nullable String bundle, boolean required, boolean wanted) {
    problems.require(
        bundle != null || !(required || wanted),
        key + "ssl-bundle",
        "is missing, and client certificates need it");
    if (bundle != null && isUsable(key + "ssl-bundle", bundle)) {
      problems.require(
          !tls.ownCertificates(bundle).isEmpty(),
          key + "ssl-bundle",
          "the bundle has no keystore with a key and its certificate");
      problems.require(
          !(required || wanted) || tls.get(bundle).getStores().getTrustStore() != null,
          key + "ssl-bundle",
          "the bundle has no truststore, and client certificates need one");
    }
  }

  private boolean isUsable(String key, String bundle) {
    if (!tls.names().contains(bundle)) {
      problems.problem(key, "there is no bundle \"" + bundle + "\" under spring.ssl.bundle");
      return false;
    }
    try {
      tls.contextOf(bundle);
      return true;
    } catch (RuntimeException e) {
      Throwable cause = Throwables.getRootCause(e);
      // Any other message may quote a key that stands in the configuration.
      problems.problem(
          key,
          "the bundle \""
              + bundle
              + "\" cannot be read"
              + (cause instanceof FileNotFoundException || cause instanceof NoSuchFileException
                  ? ": a file of it does not exist"
                  : "; check its files and passwords"));
      return false;
    }
  }

  private void checkPartner(Partner partner) {
    PartnerSettings own = partner.settings();
    Optional.ofNullable(own.credentials().sslBundle())
        .ifPresent(bundle -> isUsable(partner.key("ssl-bundle"), bundle));
    checkSubject(partner.key("client-certificate"), own.credentials().clientCertificate());
    problems.require(
        own.credentials().jwtSubject() == null || settings.access().jwt() != null,
        partner.key("jwt-subject"),
        "needs gateway.access.jwt");
    problems.require(
        own.staff().staffGroup() == null || settings.access().oidc() != null,
        partner.key("staff-group"),
        "needs gateway.access.oidc");
    PartnerSettings.V2Link link = own.hl7v2();
    if (link == null) {
      return;
    }
    checkSubject(partner.key("hl7v2.client-certificate"), link.clientCertificate());
    link.allowFrom()
        .forEach(
            range ->
                problems.require(
                    AddressRange.isValid(range),
                    partner.key("hl7v2.allow-from"),
                    "\"" + range + "\" is neither an IP address nor a range such as 10.1.0.0/16"));
    boolean proves =
        link.clientCertificate() != null
            || (!link.allowFrom().isEmpty()
                && link.allowFrom().stream().noneMatch(range -> range.endsWith("/0")));
    if (isExposed() && !proves) {
      String text =
          "gateway.mllp.listen is beyond loopback, so anybody who reaches it could send as this"
              + " partner";
      if (settings.mllp().trustMsh4FromAnyone()) {
        problems.warn(partner.key("hl7v2.facility"), text);
      } else {
        problems.problem(
            partner.key("hl7v2.allow-from"),
            text
                + ". Set this or hl7v2.client-certificate, or accept that with"
                + " gateway.mllp.trust-msh4-from-anyone: true");
      }
    }
  }

  private void checkSubject(String key, @Nullable String subject) {
    try {
      problems.require(
          subject == null || !new X500Principal(subject).getName().isEmpty(), key, "is empty");
    } catch (IllegalArgumentException e) {
      problems.problem(
          key,
          "must be a certificate's whole subject, such as \"CN=ehr.clinic.example, O=Clinic\"");
    }
  }

  private void checkUnique(String key, Function<PartnerSettings, @Nullable String> setting) {
    ListMultimap<String, Partner> byValue = LinkedListMultimap.create();
    for (Partner partner : directory.all()) {
      Optional.ofNullable(setting.apply(partner.settings()))
          .ifPresent(value -> byValue.put(value, partner));
    }
    byValue.forEach(
        (value, partner) ->
            problems.require(
                !value.isBlank() && byValue.get(value).size() == 1,
                partner.key(key),
                "is empty, or another partner has the same"));
  }

  private void checkSignIn(AccessSettings access) {
    String key = "gateway.access.";
    problems.require(access.attempts() > 0, key + "attempts", "must be more than zero");
    problems.require(access.lockout().toSeconds() > 0, key + "lockout", "must be longer than zero");
    problems.require(
        access.idleSession().toMinutes() > 0, key + "idle-session", "must be a minute or longer");
    AccessSettings.Oidc oidc = access.oidc();
    if (oidc != null) {
      requireSafe(key + "oidc.issuer", oidc.issuer());
      problems.require(!oidc.clientId().isBlank(), key + "oidc.client-id", "is missing");
      problems.require(oidc.clientSecret() != null, key + "oidc.client-secret", "is missing");
      problems.require(
          Splitter.on(' ').splitToList(oidc.scope()).contains("openid"),
          key + "oidc.scope",
          "must include openid");
    }
    if (access.jwt() != null) {
      problems.require(!access.jwt().issuer().isBlank(), key + "jwt.issuer", "is missing");
      requireSafe(key + "jwt.jwks-url", access.jwt().jwksUrl());
    }
  }

  /**
   * Requires a secure address, since whoever could tamper with its responses could sign in as
   * anybody.
   */
  private void requireSafe(String key, @Nullable URI url) {
    problems.require(
        url != null
            && url.getHost() != null
            && ("https".equals(url.getScheme())
                || ("http".equals(url.getScheme()) && ListenAddress.isLoopback(url.getHost()))),
        key,
        "must be an https URL, or http on loopback");
  }
}
