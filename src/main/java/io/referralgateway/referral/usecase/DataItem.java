package io.referralgateway.referral.usecase;

import io.referralgateway.referral.clinical.Statement;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;

/**
 * One thing that a programme wants to know, such as the weight or the allergies.
 *
 * @param parts for a blood pressure, its systolic and its diastolic item; else empty
 * @param optional it is not missed when a referral lacks it
 */
public record DataItem(
    String name,
    List<CodePattern> codes,
    List<DataItem> parts,
    boolean optional,
    boolean ofMother) {
  public static final String BLOOD_PRESSURE = "blood-pressure";

  public boolean matches(Statement statement) {
    return codes.stream().anyMatch(code -> code.matches(statement));
  }

  /** Whether a component with this code is one of its parts. */
  public boolean hasPart(CodeableConcept component) {
    return parts.stream().anyMatch(part -> part.isCodeOf(component));
  }

  public boolean isCodeOf(CodeableConcept concept) {
    return codes.stream().anyMatch(code -> code.matches(concept));
  }

  /** As its table writes it. */
  public String words() {
    return (ofMother ? "mother:" : "") + name;
  }
}
