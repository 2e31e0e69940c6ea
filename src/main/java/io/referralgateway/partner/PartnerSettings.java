package io.referralgateway.partner;

import java.net.URI;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/** One entry of {@code gateway.partners}. docs/configuration.md describes each key. */
public record PartnerSettings(
    @Nullable String name,
    @DefaultValue List<String> aliases,
    @Nullable String npi,
    @Nullable String phone,
    @Nullable ZoneId timeZone,
    @Nullable String identifierSystem,
    @Nullable Secret token,
    @DefaultValue List<Secret> tokens,
    @DefaultValue List<String> refersTo,
    @Nullable String defaultRecipient,
    boolean holdUnknownRecipient,
    boolean requiresConsent,
    @DefaultValue("everything") Receives receives,
    @DefaultValue List<String> alsoReceives,
    @Nullable String deliverVia,
    @DefaultValue List<Site> locations,
    @DefaultValue List<Service> services,
    @Nullable V2Link hl7v2,
    @Nullable FhirLink fhir,
    @Nullable DirectLink direct,
    @Nullable SftpLink sftp,
    boolean inbox,
    @Nullable String inboxEmail,
    @Nullable String staffGroup,
    @DefaultValue("7d") @DurationUnit(ChronoUnit.DAYS) Duration answerWithin,
    @DefaultValue("30d") @DurationUnit(ChronoUnit.DAYS) Duration reportWithin,
    @DurationUnit(ChronoUnit.HOURS) @Nullable Duration expectWithin,
    @Nullable String jwtSubject,
    @Nullable String clientCertificate,
    @Nullable String sslBundle) {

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
      boolean passGovernmentIds,
      boolean answerWithAck,
      boolean acceptWithAa,
      boolean ignoreAckMode,
      boolean sendEnhanced,
      boolean keepOpen,
      @DefaultValue("1") int connections,
      @DefaultValue("ref") V2Messages messages,
      @DefaultValue List<String> allowFrom,
      @Nullable String clientCertificate) {}

  /** The messages in which a v2 recipient gets referrals. */
  public enum V2Messages {
    REF,
    /** Those of IHE 360X. */
    OMG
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
      @DefaultValue("urn") References references) {
    /** The base of the server that its resources are read from, without a closing slash. */
    public Optional<String> server() {
      return Optional.ofNullable(readFrom != null ? readFrom : sendTo)
          .map(url -> url.toString().replaceAll("/+$", ""));
    }

    /** Whether its Tasks live on its own server, so that changes have to be fetched. */
    public boolean isPolled() {
      return exchange == Exchange.TRANSACTION && server().isPresent() && !poll.isZero();
    }
  }

  /** OAuth client credentials, with a secret or, for SMART Backend Services, with a private key. */
  public record OAuth(
      @Nullable URI tokenUrl,
      @DefaultValue("") String clientId,
      @Nullable Secret clientSecret,
      @Nullable String privateKey,
      @Nullable String keyId,
      @DefaultValue("") String scope) {}

  /** How FHIR reaches a partner. */
  public enum Exchange {
    MESSAGE,
    TRANSACTION,
    HOSTED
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

  static PartnerSettings named(
      @Nullable String name, @Nullable FhirLink fhir, @Nullable DirectLink direct) {
    return new PartnerSettings(
        name,
        List.of(),
        null,
        null,
        null,
        null,
        null,
        List.of(),
        List.of(),
        null,
        false,
        false,
        Receives.EVERYTHING,
        List.of(),
        null,
        List.of(),
        List.of(),
        null,
        fhir,
        direct,
        null,
        false,
        null,
        null,
        Duration.ZERO,
        Duration.ZERO,
        null,
        null,
        null,
        null);
  }
}
