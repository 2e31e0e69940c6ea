package io.referralgateway.config.check;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Version;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.partner.listing.Listing;
import java.net.URI;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Checks one partner's settings, alone and against the other partners'. */
final class PartnerCheck {
  /** RFC 6750, section 2.1. */
  private static final Pattern TOKEN = Pattern.compile("[A-Za-z0-9._~+/-]+=*");

  private static final int SAFE_TOKEN_LENGTH = 24;

  private final Partner partner;
  private final PartnerSettings settings;
  private final PartnerDirectory directory;
  private final Settings gateway;
  private final ConfigProblems problems;

  PartnerCheck(
      Partner partner, PartnerDirectory directory, Settings gateway, ConfigProblems problems) {
    this.partner = partner;
    this.settings = partner.settings();
    this.directory = directory;
    this.gateway = gateway;
    this.problems = problems;
  }

  void run() {
    require(
        partner.id().matches("[A-Za-z0-9][A-Za-z0-9_-]*"),
        "name",
        "a partner's id may have only letters, digits, - and _");
    require(
        settings.organisation().name() != null && !settings.organisation().name().isBlank(),
        "name",
        "is missing");
    require(
        settings.organisation().npi() == null || settings.organisation().npi().matches("\\d{10}"),
        "npi",
        "must be ten digits");
    require(
        settings.organisation().identifierSystem() == null
            || settings.organisation().identifierSystem().matches("(https?://|urn:)\\S+"),
        "identifier-system",
        "must be an absolute URI, such as https://clinic.example/id or"
            + " urn:oid:2.16.840.1.113883.19");
    require(
        settings.hl7v2() != null
            || settings.fhir() != null
            || settings.direct() != null
            || settings.json() != null
            || settings.staff().inbox(),
        "fhir",
        "a partner needs an hl7v2, a fhir, a direct or a json section, or inbox: true");
    require(
        !(settings.staff().inbox() || settings.staff().inboxEmail() != null)
            || gateway.http().listen() != null,
        "inbox",
        "needs gateway.http.listen");
    require(
        settings.staff().inboxEmail() == null
            || (SettingsCheck.isMailAddress(settings.staff().inboxEmail())
                && gateway.mail() != null),
        "inbox-email",
        "must be one e-mail address, and needs gateway.mail");
    require(
        !settings.receiving().answerWithin().isNegative(),
        "answer-within",
        "must not be negative; 0 turns it off");
    require(
        !settings.receiving().reportWithin().isNegative(),
        "report-within",
        "must not be negative; 0 turns it off");
    require(
        settings.deliverVia() == null
            || (gateway.routesDir() != null && settings.deliverVia().matches("[\\w-]+")),
        "deliver-via",
        "must be the name of a direct: route in gateway.routes-dir");
    checkRecipients();
    checkListing();
    checkAliases();
    checkOffer();
    require(
        settings.expectWithin() == null || !settings.expectWithin().isNegative(),
        "expect-within",
        "must not be negative; 0 turns it off");
    Optional.ofNullable(settings.credentials().token())
        .ifPresent(token -> checkToken("token", token));
    for (int i = 0; i < settings.credentials().tokens().size(); i++) {
      checkToken("tokens[" + i + "]", settings.credentials().tokens().get(i));
    }
    new SftpLinkCheck(partner, problems).run();
    Optional.ofNullable(settings.hl7v2()).ifPresent(this::checkV2);
    partner.json().ifPresent(link -> new JsonLinkCheck(partner, link, gateway, problems).run());
    partner.fhir().ifPresent(link -> new FhirLinkCheck(partner, link, gateway, problems).run());
  }

  private void checkListing() {
    String listing = settings.organisation().listing();
    require(
        listing == null || Listing.isId(listing),
        "listing",
        "must be an organisation's id in the directory, which is a UUID");
    others(directory.withListing(PartnerListings.idOf(partner)))
        .forEach(other -> require(false, "listing", other.id() + " has the same listing"));
  }

  private void checkRecipients() {
    for (String id : settings.referring().refersTo()) {
      require(directory.byId(id).isPresent(), "refers-to", "there is no partner \"" + id + "\"");
      require(!id.equals(partner.id()), "refers-to", "a partner cannot refer to itself");
    }
    String hub = settings.referring().screeningsTo();
    require(
        hub == null
            || (partner.lists(hub)
                && directory
                    .byId(hub)
                    .filter(found -> found.refers() && found.staff().inbox())
                    .isPresent()),
        "screenings-to",
        "must be a partner in refers-to that has inbox: true, and may itself refer");
    String fallback = settings.referring().defaultRecipient();
    require(
        fallback == null || partner.lists(fallback),
        "default-recipient",
        "\"" + fallback + "\" is not in refers-to");
  }

  private void checkAliases() {
    for (String alias : settings.organisation().aliases()) {
      others(directory.answeringTo(alias))
          .findFirst()
          .ifPresent(
              other ->
                  fault(
                      "aliases", "\"%s\" also names the partner %s".formatted(alias, other.id())));
    }
  }

  private void checkOffer() {
    for (int i = 0; i < settings.organisation().locations().size(); i++) {
      require(
          !settings.organisation().locations().get(i).name().isBlank(),
          "locations[" + i + "].name",
          "is missing");
    }
    for (int i = 0; i < settings.organisation().services().size(); i++) {
      PartnerSettings.Service service = settings.organisation().services().get(i);
      require(
          service.code() == null
              ? service.name() != null
              : service.code().matches("[a-z]+:[^\\s|]+\\|[^\\s|]+"),
          "services[" + i + "].code",
          "must be written as system|code");
    }
  }

  private void checkToken(String key, Secret token) {
    require(
        TOKEN.matcher(token.reveal()).matches(),
        key,
        "must be letters, digits and . _ ~ + / - only, and not empty");
    others(directory.withToken(token.reveal()))
        .findFirst()
        .ifPresent(other -> fault(key, "the partner " + other.id() + " has the same token"));
    if (token.reveal().length() < SAFE_TOKEN_LENGTH) {
      problems.warn(
          partner.key(key),
          "is short enough to guess; use " + SAFE_TOKEN_LENGTH + " random characters or more");
    }
  }

  private void checkV2(PartnerSettings.V2Link link) {
    String facility = requireNonNullElse(link.facility(), "");
    require(
        !facility.isBlank(), "hl7v2.facility", "is missing; it is what the partner sends in MSH-4");
    others(directory.answeringTo(facility))
        .filter(other -> other.facility().filter(facility::equalsIgnoreCase).isPresent())
        .findFirst()
        .ifPresent(
            other ->
                fault("hl7v2.facility", "the partner " + other.id() + " has the same facility"));
    URI address = link.sendTo();
    require(
        address == null || isV2Address(address),
        "hl7v2.send-to",
        "must be mllp://host:port, mllps://host:port, sftp://user@host/folder, file:<folder> or,"
            + " with gateway.jms, jms:<queue>");
    require(
        link.connections() >= 1 && link.connections() <= 32,
        "hl7v2.connections",
        "must be from 1 to 32");
    require(
        link.charset() == null || V2ByteCodec.canCarry(link.charset()),
        "hl7v2.charset",
        "must write ASCII as ASCII does, which UTF-16 does not");
    require(MessageType.REF.existsIn(link.version()), "hl7v2.version", "must be from 2.3 to 2.9");
    require(
        link.messages() != PartnerSettings.V2Messages.ORM
            || !V2Version.isAtLeast(link.version(), "2.7"),
        "hl7v2.version",
        "must be from 2.3 to 2.6, since later versions have no ORM");
    Map.of("referral-orders", link.referralOrders(), "screening-panels", link.screeningPanels())
        .forEach(
            (key, codes) ->
                require(
                    codes.stream().allMatch(code -> code.matches("[^\\s^|]([^^|]*[^\\s^|])?")),
                    "hl7v2." + key,
                    "each must be the code in OBR-4.1 or OBR-4.4 alone, without its text"));
    if (!partner.isReachableInV2()
        && settings.direct() == null
        && settings.json() == null
        && !settings.staff().inbox()
        && (partner.refers() || settings.fhir() == null)) {
      problems.warn(
          partner.key("hl7v2.send-to"), "is not set, so whatever is for this partner will be held");
    }
  }

  private boolean isV2Address(URI address) {
    String rest = address.getSchemeSpecificPart();
    return MllpAddress.isValid(address)
        || SftpLink.isAddress(address)
        || ("file".equals(address.getScheme()) && SettingsCheck.isFolderName(rest))
        || ("jms".equals(address.getScheme())
            && gateway.jms() != null
            && SettingsCheck.isQueueName(rest));
  }

  private Stream<Partner> others(List<Partner> among) {
    return among.stream().filter(other -> !other.id().equals(partner.id()));
  }

  private void require(boolean condition, String setting, String fault) {
    if (!condition) {
      fault(setting, fault);
    }
  }

  private void fault(String setting, String fault) {
    problems.problem(partner.key(setting), fault);
  }
}
