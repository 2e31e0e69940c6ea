package io.referralgateway.partner;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Maps;
import io.referralgateway.referral.Format;
import java.net.URI;
import java.nio.charset.Charset;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * An organisation that sends or receives referrals.
 *
 * @param id its key under {@code gateway.partners}; empty for one that only a message names
 */
public record Partner(String id, PartnerSettings settings) {
  /** No configured id has a dot. */
  public static final String UNLISTED = "unlisted.senders";

  /** These stand for the patients, whose notices are deliveries. */
  public static final String PATIENTS_BY_TEXT = "patients.text";

  public static final String PATIENTS_BY_EMAIL = "patients.email";

  /** Those that deliveries go to, though they are no partners, by their ids. */
  static Map<String, Partner> standIns() {
    return Maps.uniqueIndex(
        List.of(
            unlistedSenders(),
            new Partner(
                PATIENTS_BY_TEXT,
                PartnerSettings.of(Map.of("name", "the patient, by text message"))),
            new Partner(
                PATIENTS_BY_EMAIL, PartnerSettings.of(Map.of("name", "the patient, by e-mail")))),
        Partner::id);
  }

  /** A sender known only from its message, as when a file is translated without configuration. */
  public static Partner unconfiguredSender(String name) {
    return new Partner("", PartnerSettings.of(name.isEmpty() ? Map.of() : Map.of("name", name)));
  }

  /**
   * Stands for the senders that the HISP has let through but that are no partners. They get only
   * the reply that their mail was not taken.
   */
  public static Partner unlistedSenders() {
    return new Partner(
        UNLISTED,
        PartnerSettings.of(
            Map.of(
                "name",
                "Unlisted senders",
                "direct.via",
                "hisp",
                "direct.payload",
                "ccda",
                "direct.confirm",
                "none")));
  }

  /** A recipient of which is known only that it speaks plain JSON. */
  public static Partner unconfiguredJsonRecipient() {
    return new Partner("", PartnerSettings.of(Map.of("json.status-columns", "")));
  }

  /** A recipient of which only the guide is known. */
  public static Partner unconfiguredRecipient(String guide, PartnerSettings.Exchange exchange) {
    return new Partner(
        "",
        PartnerSettings.of(
            Map.of("fhir.guide", guide, "fhir.exchange", exchange, "fhir.poll", "0")));
  }

  public PartnerSettings.Organisation organisation() {
    return settings.organisation();
  }

  public PartnerSettings.Credentials credentials() {
    return settings.credentials();
  }

  public PartnerSettings.Referring referring() {
    return settings.referring();
  }

  public PartnerSettings.Receiving receiving() {
    return settings.receiving();
  }

  public PartnerSettings.Staff staff() {
    return settings.staff();
  }

  public boolean isConfigured() {
    return !id.isEmpty();
  }

  /** Each bearer token that it may send. */
  public List<Secret> tokens() {
    return Stream.concat(Stream.ofNullable(credentials().token()), credentials().tokens().stream())
        .toList();
  }

  /** The SFTP folder from which its messages are fetched. */
  public Optional<URI> sftpInbox() {
    return Optional.ofNullable(settings.hl7v2())
        .map(PartnerSettings.V2Link::readFrom)
        .or(() -> json().map(JsonLink::readFrom));
  }

  public String name() {
    return requireNonNullElse(organisation().name(), id);
  }

  /** The full key of one of this partner's settings, for telling an operator what to change. */
  public String key(String setting) {
    return "gateway.partners." + (isConfigured() ? id : "<partner>") + "." + setting;
  }

  /** The zone in which times are written for this partner. */
  public ZoneId zone() {
    return requireNonNullElse(organisation().timeZone(), ZoneOffset.UTC);
  }

  /** Whether its {@code refers-to} has this id. */
  public boolean lists(String recipient) {
    return referring().refersTo().contains(recipient);
  }

  /** Whether a message that uses this name means this partner. Letter case is ignored. */
  public boolean answersTo(String name) {
    return names().anyMatch(name::equalsIgnoreCase);
  }

  /** All that it answers to. */
  public Stream<String> names() {
    Stream<String> own =
        Stream.of(
            id,
            organisation().name(),
            organisation().npi(),
            facility().orElse(null),
            direct().map(DirectLink::address).orElse(null));
    return Stream.concat(own.filter(Objects::nonNull), organisation().aliases().stream());
  }

  public boolean receivesMinimum() {
    return receiving().receives() == PartnerSettings.Receives.MINIMUM;
  }

  public boolean isReachableInV2() {
    return settings.hl7v2() != null
        && (settings.hl7v2().sendTo() != null || settings.deliverVia() != null);
  }

  public Optional<String> facility() {
    return Optional.ofNullable(settings.hl7v2()).map(PartnerSettings.V2Link::facility);
  }

  /**
   * The format that it gets referrals in: the first of FHIR, v2, Direct, a webhook and the inbox
   * that reaches it.
   */
  public Format requestFormat() {
    if (settings.fhir() != null || isReachableInV2()) {
      return settings.fhir() != null ? Format.FHIR : Format.HL7V2;
    }
    if (settings.direct() != null) {
      return Format.MIME;
    }
    if (staff().inbox() && !hasJsonAddress()) {
      return Format.FORM;
    }
    return settings.json() != null ? Format.JSON : Format.HL7V2;
  }

  /**
   * The format in which to answer a request that came in {@code asked}. It differs only if the
   * partner no longer has that format.
   */
  public Format answeredIn(Format asked) {
    if (asked == Format.FORM) {
      return asked; // Its software, if it has any, does not know of this referral.
    }
    if (asked == Format.SPREADSHEET) {
      return settings.json() != null ? Format.JSON : Format.FORM;
    }
    Map<Format, Boolean> reached =
        Map.of(
            Format.FHIR,
            settings.fhir() != null,
            Format.HL7V2,
            isReachableInV2(),
            Format.MIME,
            settings.direct() != null,
            Format.JSON,
            settings.json() != null);
    return Stream.of(asked, Format.FHIR, Format.HL7V2, Format.MIME, Format.JSON)
        .filter(format -> reached.getOrDefault(format, false))
        .findFirst()
        .orElse(settings.hl7v2() != null ? Format.HL7V2 : asked);
  }

  public TimeLimits timeLimits(Instant now) {
    return TimeLimits.of(settings, now);
  }

  /** Whether its staff can make referrals. */
  public boolean refers() {
    return !referring().refersTo().isEmpty() || referring().refersToDirectory();
  }

  /** Whether it has any way to prove itself over HTTP. */
  public boolean canCall() {
    return !tokens().isEmpty()
        || credentials().jwtSubject() != null
        || credentials().clientCertificate() != null;
  }

  public Optional<Charset> v2Charset() {
    return Optional.ofNullable(settings.hl7v2()).map(PartnerSettings.V2Link::charset);
  }

  /** The order codes that are referrals. A partner that has any sends a feed with other traffic. */
  public List<String> referralOrders() {
    return settings.hl7v2() == null ? List.of() : settings.hl7v2().referralOrders();
  }

  public List<String> screeningPanels() {
    return settings.hl7v2() == null ? List.of() : settings.hl7v2().screeningPanels();
  }

  public Optional<PartnerSettings.V2Reports> reportsAs() {
    return Optional.ofNullable(settings.hl7v2()).map(PartnerSettings.V2Link::reportsAs);
  }

  public Optional<String> mllpCertificate() {
    return Optional.ofNullable(settings.hl7v2()).map(PartnerSettings.V2Link::clientCertificate);
  }

  /** Whether it gets referrals as 360X orders, and so confirms a cancellation. */
  public boolean takesOrders() {
    return switch (requestFormat()) {
      case FHIR, FORM, JSON, SPREADSHEET -> false;
      case HL7V2 ->
          settings.hl7v2() != null && settings.hl7v2().messages() == PartnerSettings.V2Messages.OMG;
      case MIME -> direct().orElseThrow().payload() == DirectLink.Payload.XDM;
    };
  }

  public Optional<JsonLink> json() {
    return Optional.ofNullable(settings.json());
  }

  /** Whether plain JSON is sent to it. Any other partner that speaks that fetches it. */
  public boolean hasJsonAddress() {
    return json()
        .filter(link -> link.sendTo() != null || settings.deliverVia() != null)
        .isPresent();
  }

  public Optional<DirectLink> direct() {
    return Optional.ofNullable(settings.direct());
  }

  public Optional<PartnerSettings.FhirLink> fhir() {
    return Optional.ofNullable(settings.fhir());
  }

  /** What stands for it in MSH-4 and RF1-6 of a message to its recipient. */
  public String sendingFacility() {
    return facility().orElse(isConfigured() ? id() : name());
  }
}
