package io.referralgateway.config.check;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.OperationsSettings;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.config.settings.StorageSettings;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.PublishedPackages;
import io.referralgateway.partner.AddressRange;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Checks that the settings make sense together. */
public final class SettingsCheck {
  private static final long LARGEST_MESSAGE = 1L << 30;

  private SettingsCheck() {}

  public static void check(Settings settings, PartnerDirectory directory, ConfigProblems problems) {
    if (settings.dataDir().isBlank()) {
      problems.problem("gateway.data-dir", "is empty; name a folder");
    }
    if (settings.mappingsDir() != null && !Files.isDirectory(Path.of(settings.mappingsDir()))) {
      problems.problem(
          "gateway.mappings-dir",
          "there is no folder " + Path.of(settings.mappingsDir()).toAbsolutePath());
    }
    if (settings.maxMessageSize().toBytes() < 1024
        || settings.maxMessageSize().toBytes() > LARGEST_MESSAGE) {
      problems.problem("gateway.max-message-size", "must be from 1KB to 1GB");
    }
    Settings.DeliverySettings delivery = settings.delivery();
    Map.of(
            "timeout",
            delivery.timeout(),
            "first-retry",
            delivery.firstRetry(),
            "longest-retry",
            delivery.longestRetry(),
            "hold-after",
            delivery.holdAfter())
        .forEach(
            (key, duration) -> {
              if (duration.toMillis() <= 0) {
                problems.problem("gateway.delivery." + key, "must be longer than zero");
              }
            });
    problems.require(!settings.part2Notice().isBlank(), "gateway.part2-notice", "is empty");
    checkStorage(settings, problems);
    checkListeners(settings, problems);
    checkTransports(settings, problems);
    checkUpkeep(settings, problems);
    Optional.ofNullable(settings.proxy()).ifPresent(proxy -> checkProxy(proxy, problems));
    checkGuides(settings.guides(), problems);
    PatientNoticeCheck.check(settings, problems);
    JsonLinkCheck.checkColumns(settings.statusColumns(), "gateway.status-columns", problems);
    new DirectCheck(settings.direct(), directory, problems).run();
    Optional.ofNullable(settings.mail()).ifPresent(mail -> checkMail(mail, problems));
    for (Partner partner : directory.all()) {
      new PartnerCheck(partner, directory, settings, problems).run();
    }
  }

  private static void checkStorage(Settings settings, ConfigProblems problems) {
    problems.require(
        settings
            .keysetFile()
            .filter(file -> file.startsWith(settings.dataFolder()) || Files.isDirectory(file))
            .isEmpty(),
        "gateway.encryption.keyset",
        "must name a file outside the data folder");
    StorageSettings.Server database = settings.database();
    if (database != null) {
      problems.require(
          database
              .url()
              .matches(
                  "jdbc:postgresql://(([\\w.-]++|\\[[\\w:.]+])(:\\d{1,5})?,?)+/[^/?]+(\\?.*)?"),
          "gateway.database.url",
          "must be jdbc:postgresql://host[:port]/database");
      problems.require(
          database.connections() > 1, "gateway.database.connections", "must be 2 or more");
    }
    if (settings.broker() != null) {
      requireBroker("gateway.broker.url", settings.broker().url(), problems);
    }
  }

  private static void requireBroker(String key, String url, ConfigProblems problems) {
    problems.require(
        url.matches("\\(?tcp://.+"),
        key,
        "must be an Artemis address such as tcp://127.0.0.1:61616");
  }

  private static void checkListeners(Settings settings, ConfigProblems problems) {
    ListenAddress http = settings.http().listen();
    ListenAddress mllp = settings.mllp().listen();
    URI base = settings.http().baseUrl();
    if (base != null && !isWebAddress(base)) {
      problems.problem(
          "gateway.http.base-url", "must be an http or https URL without a query or a password");
    }
    if (http != null && !http.isLoopback() && base == null) {
      problems.warn(
          "gateway.http.base-url", "is not set, so partners are told the listening address");
    }
    if (http != null && mllp != null && http.toString().equals(mllp.toString())) {
      problems.problem("gateway.mllp.listen", "is the same address as gateway.http.listen");
    }
  }

  private static void checkTransports(Settings settings, ConfigProblems problems) {
    Settings.Limits limits = settings.limits();
    Map.of(
            "nesting",
            limits.nesting(),
            "entries",
            limits.entries(),
            "parts",
            limits.parts(),
            "unpacked-size",
            Long.signum(limits.unpackedSize().toBytes()),
            "batch-length",
            limits.batchLength(),
            "connections",
            limits.connections(),
            "large-messages",
            limits.largeMessages(),
            "unknown-messages",
            limits.unknownMessages(),
            "unknown-size",
            Long.signum(limits.unknownSize().toBytes()),
            "stalled-frame",
            Long.signum(limits.stalledFrame().toMillis()))
        .forEach(
            (key, value) -> {
              if (value < 1) {
                problems.problem("gateway.limits." + key, "must be more than zero");
              }
            });
    problems.require(limits.rows() > 0, "gateway.limits.rows", "must be more than zero");
    if (settings.routesDir() != null && !Files.isDirectory(Path.of(settings.routesDir()))) {
      problems.problem(
          "gateway.routes-dir",
          "there is no folder " + Path.of(settings.routesDir()).toAbsolutePath());
    }
    if (settings.folder() != null && !isFolderName(settings.folder().path())) {
      problems.problem("gateway.folder.path", "must name a folder, without ? $ { } % or +");
    }
    Settings.Jms jms = settings.jms();
    if (jms != null) {
      requireBroker("gateway.jms.url", jms.url(), problems);
    }
    if (jms != null
        && !Stream.of(jms.queue(), jms.answerQueue())
            .allMatch(name -> name == null || isQueueName(name))) {
      problems.problem(
          "gateway.jms.queue", "a queue's name may have only letters, digits, . _ and -");
    }
  }

  /** These characters have a meaning in a Camel address. */
  static boolean isFolderName(String path) {
    return path.matches("[^?${}%+]+");
  }

  static boolean isQueueName(String name) {
    return name.matches("\\w[\\w.-]*");
  }

  private static void checkGuides(List<Settings.PublishedGuide> guides, ConfigProblems problems) {
    for (int i = 0; i < guides.size(); i++) {
      String key = "gateway.guides[" + i + "]";
      Settings.PublishedGuide entry = guides.get(i);
      Optional<Guide> guide = Guides.byId(entry.id());
      if (guide.isEmpty()
          || guides.subList(0, i).stream().anyMatch(earlier -> earlier.id().equals(entry.id()))) {
        problems.problem(key + ".id", "must be one of " + Guides.ids() + ", each once");
      } else {
        PublishedPackages.fault(guide.get(), entry.packages().stream().map(Path::of).toList())
            .ifPresent(fault -> problems.problem(key + ".packages", fault));
      }
    }
  }

  private static void checkUpkeep(Settings settings, ConfigProblems problems) {
    OperationsSettings.Alerts alerts = settings.alerts();
    problems.require(
        alerts.to().stream().allMatch(SettingsCheck::isMailAddress),
        "gateway.alerts.to",
        "must be e-mail addresses");
    problems.require(
        alerts.to().isEmpty() || settings.mail() != null,
        "gateway.alerts.to",
        "needs gateway.mail");
    problems.require(
        alerts.webhook() == null || isWebAddressWithQuery(alerts.webhook().reveal()),
        "gateway.alerts.webhook",
        "must be an http or https URL without a password");
    problems.require(
        alerts.webhookToken() == null
            || (alerts.webhook() != null && alerts.webhookToken().reveal().matches("[!-~]+")),
        "gateway.alerts.webhook-token",
        "must be printable ASCII without spaces, and needs gateway.alerts.webhook");
    problems.require(alerts.backlog() > 0, "gateway.alerts.backlog", "must be more than zero");
    problems.require(
        alerts.repeat().toMinutes() > 0, "gateway.alerts.repeat", "must be a minute or longer");
    OperationsSettings.Retention periods = settings.retention();
    // "12m" is minutes, and a slip like that would delete at once what was to be kept for a year.
    BiConsumer<String, @Nullable Duration> check =
        (key, period) ->
            problems.require(
                period == null || period.toDays() > 0,
                "gateway.retention." + key,
                "must be a day or longer, such as 365d");
    check.accept("closed-referrals", periods.closedReferrals());
    check.accept("other-messages", periods.otherMessages());
    check.accept("audit", periods.audit());
    check.accept("disclosures", periods.disclosures());
  }

  private static void checkProxy(ProxySettings proxy, ConfigProblems problems) {
    URI url = proxy.url();
    problems.require(
        url != null
            && isWebAddress(url)
            && url.getScheme().equals("http")
            && url.getPath().matches("/?"),
        "gateway.proxy.url",
        "must be http://host:port; a name and a password go in gateway.proxy.username and"
            + " password");
    problems.require(
        (proxy.username() == null) == (proxy.password() == null),
        "gateway.proxy.password",
        "set both this and gateway.proxy.username, or neither");
    proxy
        .except()
        .forEach(
            each ->
                problems.require(
                    AddressRange.isValid(each) || each.matches("(\\*?\\.)?\\w[\\w.-]*"),
                    "gateway.proxy.except",
                    "\""
                        + each
                        + "\" is neither a host, a domain nor a range such as 10.1.0.0/16"));
  }

  /** The address of a chat's webhook is itself the credential, and may have a query. */
  static boolean isWebAddressWithQuery(String address) {
    try {
      return isWebAddress(new URI(address.replaceFirst("\\?[^#]*", "")))
          && new URI(address).isAbsolute();
    } catch (URISyntaxException e) {
      return false;
    }
  }

  private static void checkMail(Settings.Mail mail, ConfigProblems problems) {
    problems.require(
        !mail.gather().isNegative(), "gateway.mail.gather", "must not be negative; 0 turns it off");
    if (mail.host().isBlank()) {
      problems.problem("gateway.mail.host", "is missing");
    }
    if (!isMailAddress(mail.from())) {
      problems.problem("gateway.mail.from", "must be an e-mail address");
    }
    if (mail.oauth() != null) {
      problems.require(
          mail.password() == null, "gateway.mail.password", "cannot be used together with oauth");
      OAuthCheck.check(mail.oauth(), "gateway.mail.oauth", problems);
    }
    try {
      var unused = KeyFiles.certificates(mail.tlsAnchors());
    } catch (KeyFiles.KeyFileException fault) {
      problems.problem("gateway.mail.tls-anchors", String.valueOf(fault.getMessage()));
    }
  }

  static boolean isMailAddress(String text) {
    return text.matches("[\\w.+-]+@[\\w.-]+");
  }

  static boolean isWebAddress(URI url) {
    return ("http".equals(url.getScheme()) || "https".equals(url.getScheme()))
        && url.getHost() != null
        && url.getQuery() == null
        && url.getFragment() == null
        && url.getUserInfo() == null;
  }
}
