package io.referralgateway.referral.content;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.context.PerformanceOptionsEnum;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.parser.IParser;
import ca.uhn.fhir.parser.LenientErrorHandler;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** The shared FHIR R4 context, and JSON in and out of it. */
public final class Fhir {
  private static final FhirContext CONTEXT = configured(FhirContext.forR4());

  private Fhir() {}

  private static FhirContext configured(FhirContext context) {
    context.setPerformanceOptions(PerformanceOptionsEnum.DEFERRED_MODEL_SCANNING);
    context.getParserOptions().setOverrideResourceIdWithBundleEntryFullUrl(false);
    context.getParserOptions().setAutoContainReferenceTargetsWithNoId(false);
    context.getParserOptions().setStripVersionsFromReferences(false);
    // The default handler logs the values that it skips, and they may be patient data.
    context.setParserErrorHandler(new LenientErrorHandler(false));
    return context;
  }

  public static FhirContext context() {
    return CONTEXT;
  }

  public static String json(IBaseResource resource) {
    return CONTEXT.newJsonParser().encodeResourceToString(resource);
  }

  public static String prettyJson(IBaseResource resource) {
    return CONTEXT.newJsonParser().setPrettyPrint(true).encodeResourceToString(resource);
  }

  public static <T extends IBaseResource> T parse(Class<T> type, String json) {
    return CONTEXT.newJsonParser().parseResource(type, json);
  }

  public static Resource parse(String json) {
    return (Resource) CONTEXT.newJsonParser().parseResource(json);
  }

  /** Whether a text is JSON, or XML in FHIR's namespace. */
  public static boolean looksLike(String text) {
    String start = text.substring(0, Math.min(text.length(), 4096)).stripLeading();
    return start.startsWith("{")
        || (start.startsWith("<")
            && start.matches("(?s).*xmlns(:\\w+)?=[\"']http://hl7.org/fhir[\"'].*"));
  }

  /**
   * Reads JSON or XML. It passes over an unknown element, and refuses any invalid value but a
   * status.
   */
  public static Resource parseOrRefuse(String text) {
    try {
      UnknownCodes unknown = new UnknownCodes();
      Resource parsed =
          (Resource) parserFor(text).setParserErrorHandler(unknown).parseResource(text.strip());
      unknown.mark(parsed);
      return parsed;
    } catch (DataFormatException e) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "not readable as FHIR: " + String.valueOf(e.getMessage()).replaceAll("HAPI-\\d+: ", ""));
    }
  }

  private static IParser parserFor(String text) {
    return text.stripLeading().startsWith("<") ? CONTEXT.newXmlParser() : CONTEXT.newJsonParser();
  }

  /** Reads JSON or XML, and passes over unknown elements and invalid values. */
  public static Resource parseLeniently(String text) {
    return (Resource)
        parserFor(text)
            .setParserErrorHandler(new LenientErrorHandler(false).disableAllErrors())
            .parseResource(text);
  }

  public static DateTimeType dateTime(Instant at) {
    return new DateTimeType(at.truncatedTo(ChronoUnit.SECONDS).toString());
  }

  /** With the offset of the place where it happened, which is how its readers expect it. */
  public static DateTimeType dateTime(ZonedDateTime at) {
    return new DateTimeType(
        DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(at.truncatedTo(ChronoUnit.SECONDS)));
  }

  public static InstantType instant(Instant at) {
    return new InstantType(at.truncatedTo(ChronoUnit.MILLIS).toString());
  }

  public static CodeableConcept concept(String system, String code) {
    return new CodeableConcept(new Coding(system, code, null));
  }

  /** A coding written as {@code system|code}. */
  public static Coding coding(String systemAndCode) {
    int bar = systemAndCode.indexOf('|');
    return new Coding(systemAndCode.substring(0, bar), systemAndCode.substring(bar + 1), null);
  }

  /**
   * The words that a person would read for a concept; empty when it has none. They always have its
   * code's own name. Words of the sender's that differ from that stand beside it.
   */
  public static String words(CodeableConcept concept) {
    return CodeNames.withOwnWords(concept);
  }

  /** A primitive as FHIR writes it; empty for anything else. */
  public static String text(@Nullable Base value) {
    return value != null && value.isPrimitive()
        ? requireNonNullElse(value.primitiveValue(), "")
        : "";
  }

  /** Whether two concepts have a code in common, or else the same words. */
  public static boolean same(CodeableConcept one, CodeableConcept other) {
    return one.getCoding().stream()
            .anyMatch(
                coding ->
                    coding.hasSystem()
                        && coding.hasCode()
                        && other.hasCoding(coding.getSystem(), coding.getCode()))
        || (!CodeNames.ownWords(one).isEmpty()
            && CodeNames.ownWords(one).equalsIgnoreCase(CodeNames.ownWords(other)));
  }
}
