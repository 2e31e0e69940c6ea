package io.referralgateway.format.datatype;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.text.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.StringType;

/** A patient's language, race and ethnicity in the form that FHIR and US Core give them. */
public final class PatientCodes {
  /** A code as a message has it. Either part may be empty. */
  public record StatedCode(String code, String display) {}

  public static final String LANGUAGES = "urn:ietf:bcp:47";

  private static final String US_CORE = "http://hl7.org/fhir/us/core/StructureDefinition/us-core-";
  private static final String CDC_RACE_AND_ETHNICITY = "urn:oid:2.16.840.1.113883.6.238";

  private PatientCodes() {}

  /** Reads ISO 639 codes of two or three letters, and English names. Anything else stays text. */
  public static CodeableConcept language(StatedCode value) {
    String code = value.code();
    CodeableConcept language = new CodeableConcept().setText(Texts.first(value.display(), code));
    Arrays.stream(Locale.getISOLanguages())
        .map(Locale::forLanguageTag)
        .filter(
            locale ->
                Stream.of(
                        locale.getLanguage(),
                        locale.getISO3Language(),
                        locale.getDisplayLanguage(Locale.ENGLISH))
                    .anyMatch(code::equalsIgnoreCase))
        .findFirst()
        .ifPresent(
            locale -> {
              language.setText(
                  Texts.first(value.display(), locale.getDisplayLanguage(Locale.ENGLISH)));
              language.addCoding(new Coding(LANGUAGES, locale.toLanguageTag(), null));
            });
    return language;
  }

  public static Optional<Extension> race(List<StatedCode> values, CodeTables tables) {
    return omb("race", code -> tables.entry(CodeTable.RACE, code), values, 5);
  }

  public static Optional<Extension> ethnicity(List<StatedCode> values, CodeTables tables) {
    return omb("ethnicity", code -> tables.entry(CodeTable.ETHNICITY, code), values, 1);
  }

  /** The OMB categories in a patient's extension of that name, race or ethnicity. */
  public static List<Coding> categories(Patient patient, String name) {
    return patient.getExtensionsByUrl(US_CORE + name).stream()
        .flatMap(extension -> extension.getExtensionsByUrl("ombCategory").stream())
        .map(Extension::getValue)
        .filter(Coding.class::isInstance)
        .map(Coding.class::cast)
        .toList();
  }

  /** The race or ethnicity extension, if its OMB categories alone say everything that it holds. */
  public static List<Extension> saidByCategories(Patient patient, String name, int most) {
    List<Coding> categories = categories(patient, name);
    return patient.getExtensionsByUrl(US_CORE + name).stream()
        .filter(
            extension ->
                !categories.isEmpty()
                    && categories.size() <= most
                    && !extension.hasExtension("detailed"))
        .toList();
  }

  private static Optional<Extension> omb(
      String name,
      Function<String, Optional<CodeTables.Entry>> table,
      List<StatedCode> values,
      int most) {
    List<String> words =
        values.stream()
            .map(
                value ->
                    Texts.first(
                        value.display(),
                        table.apply(value.code()).map(CodeTables.Entry::display).orElse(""),
                        value.code()))
            .filter(text -> !text.isEmpty())
            .toList();
    if (words.isEmpty()) {
      return Optional.empty();
    }
    Extension extension = new Extension(US_CORE + name);
    values.stream()
        .flatMap(value -> table.apply(value.code()).stream())
        .distinct()
        .limit(most)
        .forEach(
            entry ->
                extension.addExtension(
                    "ombCategory",
                    new Coding(
                        CDC_RACE_AND_ETHNICITY, entry.value(), Texts.orNull(entry.display()))));
    extension.addExtension("text", new StringType(String.join(", ", words)));
    return Optional.of(extension);
  }
}
