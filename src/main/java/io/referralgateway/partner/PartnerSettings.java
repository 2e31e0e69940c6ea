package io.referralgateway.partner;

import java.net.URI;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.context.properties.bind.Name;
import org.springframework.boot.context.properties.source.MapConfigurationPropertySource;
import org.springframework.boot.convert.DurationUnit;

/**
 * One entry of {@code gateway.partners}, whose groups have no key of their own.
 * docs/configuration.md describes each key.
 */
public record PartnerSettings(
    @Name("") @DefaultValue Organisation organisation,
    @Name("") @DefaultValue Credentials credentials,
    @Name("") @DefaultValue Referring referring,
    @Name("") @DefaultValue Receiving receiving,
    @Name("") @DefaultValue Staff staff,
    @Nullable V2Link hl7v2,
    @Nullable FhirLink fhir,
    @Nullable DirectLink direct,
    @Nullable JsonLink json,
    @Nullable SftpLink sftp,
    @Nullable String deliverVia,
    @DurationUnit(ChronoUnit.HOURS) @Nullable Duration expectWithin) {

  /** Who it is, and what it offers. */
  public record Organisation(
      @Nullable String name,
      @DefaultValue List<String> aliases,
      @Nullable String npi,
      @Nullable String phone,
      @Nullable ZoneId timeZone,
      @Nullable String identifierSystem,
      @Nullable String listing,
      @DefaultValue List<Site> locations,
      @DefaultValue List<Service> services) {}

  /** How it and the gateway prove themselves to each other. */
  public record Credentials(
      @Nullable Secret token,
      @DefaultValue List<Secret> tokens,
      @Nullable String jwtSubject,
      @Nullable String clientCertificate,
      @Nullable String sslBundle) {}

  /** Where its referrals may go. */
  public record Referring(
      @DefaultValue List<String> refersTo,
      boolean refersToDirectory,
      @Nullable String defaultRecipient,
      boolean holdUnknownRecipient,
      @Nullable String screeningsTo) {}

  /** What it may have as a recipient, and how soon it is to answer. */
  public record Receiving(
      boolean requiresConsent,
      @DefaultValue("everything") Receives receives,
      @DefaultValue List<String> alsoReceives,
      @DefaultValue("7d") @DurationUnit(ChronoUnit.DAYS) Duration answerWithin,
      @DefaultValue("30d") @DurationUnit(ChronoUnit.DAYS) Duration reportWithin) {}

  /** How its people work on the gateway's pages. */
  public record Staff(boolean inbox, @Nullable String inboxEmail, @Nullable String staffGroup) {}

  /** How much of a referral a recipient gets. */
  public enum Receives {
    EVERYTHING,
    MINIMUM
  }

  /** How the entries of a bundle refer to each other. */
  public enum References {
    URN,
    RELATIVE
  }

  /** How a partner speaks HL7 v2. */
  public record V2Link(
      @Nullable String facility,
      @DefaultValue("") String application,
      @DefaultValue("2.5.1") String version,
      @Nullable URI sendTo,
      @Nullable URI readFrom,
      @Nullable Charset charset,
      boolean passGovernmentIds,
      boolean answerWithAck,
      boolean acceptWithAa,
      boolean ignoreAckMode,
      boolean sendEnhanced,
      boolean keepOpen,
      @DefaultValue("1") int connections,
      @DefaultValue("ref") V2Messages messages,
      @DefaultValue List<String> referralOrders,
      @DefaultValue List<String> screeningPanels,
      @Nullable V2Reports reportsAs,
      boolean reportsInPdf,
      @DefaultValue List<String> allowFrom,
      @Nullable String clientCertificate) {}

  /** The messages in which a v2 recipient gets referrals. */
  public enum V2Messages {
    REF,
    /** Those of IHE 360X. */
    OMG,
    ORM
  }

  /**
   * The messages in which a v2 referrer hears of its referrals, in place of those that answer its
   * request.
   */
  public enum V2Reports {
    ORU,
    MDM,
    ORM
  }

  /** How a partner speaks FHIR. */
  public record FhirLink(
      @DefaultValue("") String guide,
      @DefaultValue("message") Exchange exchange,
      @Nullable URI sendTo,
      @Nullable URI readFrom,
      @Nullable Secret sendToken,
      @Nullable OAuth oauth,
      @DefaultValue("15m") @DurationUnit(ChronoUnit.SECONDS) Duration poll,
      @Nullable URI notifyUrl,
      @Nullable String notifyEmail,
      boolean passGovernmentIds,
      @DefaultValue("urn") References references,
      @Nullable String newTasks) {
    /** The base of the server that its resources are read from, without a closing slash. */
    public Optional<String> server() {
      return Optional.ofNullable(readFrom != null ? readFrom : sendTo)
          .map(url -> url.toString().replaceAll("/+$", ""));
    }

    /** Whether its Tasks live on its own server, so that changes have to be fetched. */
    public boolean isPolled() {
      return exchange.writesToItsServer() && server().isPresent() && !poll.isZero();
    }
  }

  /** How an OAuth token is got, with a secret or with a private key. */
  public record OAuth(
      @Nullable URI tokenUrl,
      @DefaultValue("client-credentials") Grant grant,
      @DefaultValue("") String clientId,
      @Nullable Secret clientSecret,
      @Nullable String privateKey,
      @Nullable String keyId,
      @DefaultValue("") String scope,
      @Nullable String audience,
      @Nullable String subject) {}

  /** The OAuth grant type. */
  public enum Grant {
    CLIENT_CREDENTIALS,
    /** That of RFC 7523, 2.1, which Google's service accounts use. */
    JWT_BEARER
  }

  /** How FHIR reaches a partner. */
  public enum Exchange {
    MESSAGE,
    TRANSACTION,
    HOSTED,
    /** Gravity's direct pattern. The Task alone is written, and the rest is read on the gateway. */
    TASK;

    public boolean writesToItsServer() {
      return this == TRANSACTION || this == TASK;
    }
  }

  /** A place where a recipient gives its service. */
  public record Site(
      @DefaultValue("") String name, @Nullable String phone, @Nullable PostalAddress address) {}

  public record PostalAddress(
      @Nullable String line,
      @Nullable String city,
      @Nullable String state,
      @Nullable String postalCode,
      @Nullable String country) {}

  /**
   * A service that a recipient gives.
   *
   * @param code {@code system|code}
   */
  public record Service(@Nullable String code, @Nullable String name, @Nullable String useCase) {}

  /** With these keys of the file, and the default of every other. */
  static PartnerSettings of(Map<String, ?> keys) {
    return new Binder(new MapConfigurationPropertySource(keys))
        .bindOrCreate("", PartnerSettings.class);
  }
}
