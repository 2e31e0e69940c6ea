package io.referralgateway.partner;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.text.Texts;
import java.math.BigInteger;
import java.net.URL;
import java.util.Locale;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Identifier systems between HL7's OIDs and FHIR's URIs. */
public final class Oids {
  public static final String NPI = "2.16.840.1.113883.4.6";
  public static final String SOCIAL_SECURITY = "2.16.840.1.113883.4.1";
  public static final String SOCIAL_SECURITY_URI = "http://hl7.org/fhir/sid/us-ssn";
  public static final String LOINC = "2.16.840.1.113883.6.1";

  /** Shorter dotted numbers are local codes far more often than OIDs. */
  private static final Pattern OID =
      Pattern.compile("[0-2](?:\\.(?:0|[1-9]\\d*+)){3,}+|2\\.25\\.[1-9]\\d{9,}+");

  private static final Pattern URL = Pattern.compile("(https?://|urn:(?!oid:|uuid:))[\\w./:#~%-]+");
  private static final Pattern GUID =
      Pattern.compile("\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}");

  /** The social security number's, and those of each state's driving licences. */
  private static final Pattern GOVERNMENT =
      Pattern.compile("2\\.16\\.840\\.1\\.113883\\.4\\.(1|3(\\.\\d+)*)");

  private Oids() {}

  public static boolean issuesGovernmentIds(String oid) {
    return GOVERNMENT.matcher(oid).matches();
  }

  /** Whether it is a social security or driving licence number, by its system or its type. */
  public static boolean isGovernmentId(Identifier identifier) {
    return (identifier.getSystem() != null && issuesGovernmentIds(of(identifier.getSystem())))
        || identifier.getType().getCoding().stream()
            .anyMatch(coding -> "SS".equals(coding.getCode()) || "DL".equals(coding.getCode()));
  }

  /** The URI of an OID, a UUID or a URL. Empty for anything else. */
  public static Optional<String> uriOf(String stated) {
    String universalId = stated.replaceFirst("^urn:(oid|uuid):", "");
    if (OID.matcher(universalId).matches()) {
      return Optional.of("urn:oid:" + universalId);
    }
    if (GUID.matcher(universalId).matches()) {
      return Optional.of("urn:uuid:" + universalId.toLowerCase(Locale.ROOT));
    }
    return Optional.of(universalId).filter(id -> URL.matcher(id).matches());
  }

  /**
   * As {@link #uriOf} for a code system. HL7's own are checked code by code, and one wrong code
   * would hold the referral, so they have none.
   */
  public static Optional<String> codeSystemOf(String stated) {
    return uriOf(stated)
        .filter(
            uri ->
                !uri.matches(
                    "https?://(terminology\\.)?hl7\\.org/(?!fhir/sid/icd-(9|10)-cm$).*|urn:i(etf|so):.*|.*unitsofmeasure.*"));
  }

  /**
   * The OID of a system, for CDA and XDM, which take nothing else. A system without one gets the
   * same one every time, under the arc 2.25 that ITU-T X.667 gives to every UUID.
   */
  public static String of(String system) {
    if (system.equals(IdentifierTypes.NPI_SYSTEM) || system.equals(SOCIAL_SECURITY_URI)) {
      return system.equals(SOCIAL_SECURITY_URI) ? SOCIAL_SECURITY : NPI;
    }
    String bare = system.replaceFirst("^urn:(oid|uuid):", "");
    if (OID.matcher(bare).matches()) {
      return bare;
    }
    String uuid =
        GUID.matcher(bare).matches()
            ? bare
            : UUID.nameUUIDFromBytes(system.getBytes(UTF_8)).toString();
    return "2.25." + new BigInteger(uuid.replace("-", ""), 16);
  }

  /** The OID under which a partner numbers its patients and referrals. */
  public static String of(Partner partner) {
    return of(
        requireNonNullElse(
            partner.organisation().identifierSystem(),
            "partner " + Texts.first(partner.id(), partner.name())));
  }

  /** The OID of whoever issued an identifier, which is the referrer unless it says otherwise. */
  public static String issuerOf(Identifier identifier, Partner referrer) {
    return identifier.getSystem() == null ? of(referrer) : of(identifier.getSystem());
  }

  /** The OID of whoever issued a referral's id. */
  public static String issuerOf(ServiceRequest request, Partner referrer) {
    return issuerOf(
        IdentifierTypes.find(request.getIdentifier(), IdentifierTypes.PLACER)
            .orElseGet(Identifier::new),
        referrer);
  }
}
