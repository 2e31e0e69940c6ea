package io.referralgateway.referral.usecase;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.clinical.Measurement;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.jspecify.annotations.Nullable;

/**
 * A code as the tables of use cases write it: {@code [system|]code[*][=answer]}, or {@code type:}
 * and a type of resource.
 *
 * @param code in upper case and without dots, since senders write ICD codes both ways
 */
public record CodePattern(
    String type, String system, String code, boolean isPrefix, String answer) {
  private static final Pattern WRITTEN =
      Pattern.compile("type:([A-Za-z]+)|(?:([a-z]+:[^\\s|]+)\\|)?([^\\s|*=:]+)(\\*)?(?:=(.+))?");

  /** Empty for what is not written in that way. */
  public static Optional<CodePattern> parse(String text) {
    Matcher parts = WRITTEN.matcher(text);
    if (!parts.matches()) {
      return Optional.empty();
    }
    return Optional.of(
        new CodePattern(
            requireNonNullElse(parts.group(1), ""),
            requireNonNullElse(parts.group(2), ""),
            fold(requireNonNullElse(parts.group(3), "")),
            parts.group(4) != null,
            requireNonNullElse(parts.group(5), "")));
  }

  public boolean matches(Statement statement) {
    if (!type.isEmpty()) {
      return type.equalsIgnoreCase(statement.source().fhirType());
    }
    return hasCode(statement.topic()) && (answer.isEmpty() || hasAnswer(statement.result()));
  }

  /** For a concept that stands alone, such as a reason. */
  public boolean matches(CodeableConcept concept) {
    return type.isEmpty() && answer.isEmpty() && hasCode(concept);
  }

  /** Whether it is written as an answer to this question. */
  boolean answers(CodeableConcept question) {
    return !answer.isEmpty() && hasCode(question);
  }

  private boolean hasCode(CodeableConcept concept) {
    return concept.getCoding().stream()
        .filter(this::hasSystem)
        .map(coding -> fold(Fhir.text(coding.getCodeElement())))
        .anyMatch(stated -> isPrefix ? stated.startsWith(code) : stated.equals(code));
  }

  /**
   * ICD-10 also stands for ICD-10-CM. Many senders name no system, and a code with a digit is then
   * taken at its face: only letters may well be somebody's abbreviation for another thing.
   */
  private boolean hasSystem(Coding coding) {
    return system.isEmpty()
        || (coding.getSystem() == null
            ? code.chars().anyMatch(Character::isDigit)
            : coding.getSystem().equals(system) || coding.getSystem().equals(system + "-cm"));
  }

  private boolean hasAnswer(@Nullable Measurement result) {
    return result != null
        && (answer.equalsIgnoreCase(result.valueWords())
            || (result.value() instanceof CodeableConcept value
                && (answer.equalsIgnoreCase(CodeNames.ownWords(value))
                    || value.getCoding().stream()
                        .anyMatch(coding -> answer.equalsIgnoreCase(coding.getCode())))));
  }

  private static String fold(String code) {
    return code.replace(".", "").toUpperCase(Locale.ROOT);
  }
}
