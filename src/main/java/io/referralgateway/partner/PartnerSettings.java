package io.referralgateway.partner;

import java.net.URI;
import java.time.ZoneId;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** One entry of {@code gateway.partners}. docs/configuration.md describes each key. */
public record PartnerSettings(
    @Nullable String name,
    @DefaultValue List<String> aliases,
    @Nullable String npi,
    @Nullable String phone,
    @Nullable ZoneId timeZone,
    @Nullable String identifierSystem,
    @Nullable Secret token,
    @DefaultValue List<String> refersTo,
    @Nullable String defaultRecipient,
    @DefaultValue List<Site> locations,
    @DefaultValue List<Offering> services,
    @Nullable V2Link hl7v2,
    @Nullable FhirLink fhir) {

  /** How a partner speaks HL7 v2. */
  public record V2Link(
      @Nullable String facility, @Nullable URI sendTo, boolean passGovernmentIds) {}

  /** How a partner speaks FHIR. */
  public record FhirLink(
      @DefaultValue("") String guide,
      @DefaultValue("message") Transport exchange,
      @Nullable URI sendTo,
      @Nullable Secret sendToken) {}

  /** How FHIR reaches a partner. */
  public enum Transport {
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
  public record Offering(@Nullable String code, @Nullable String name) {}

  static PartnerSettings named(@Nullable String name, @Nullable FhirLink fhir) {
    return new PartnerSettings(
        name, List.of(), null, null, null, null, null, List.of(), null, List.of(), List.of(), null,
        fhir);
  }
}
