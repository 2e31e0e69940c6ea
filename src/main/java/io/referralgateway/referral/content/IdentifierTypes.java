package io.referralgateway.referral.content;

import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Identifier;

/** Identifier types of HL7 table 0203, which v2 and FHIR share. */
public final class IdentifierTypes {
  public static final String SYSTEM = "http://terminology.hl7.org/CodeSystem/v2-0203";
  public static final String PLACER = "PLAC";
  public static final String FILLER = "FILL";
  public static final String NPI_SYSTEM = "http://hl7.org/fhir/sid/us-npi";

  private IdentifierTypes() {}

  public static CodeableConcept of(String code) {
    return Fhir.concept(SYSTEM, code);
  }

  public static Optional<Identifier> find(List<Identifier> identifiers, String type) {
    return identifiers.stream()
        .filter(identifier -> identifier.getValue() != null)
        .filter(
            identifier ->
                identifier.getType().getCoding().stream()
                    .anyMatch(coding -> type.equals(coding.getCode())))
        .findFirst();
  }

  public static boolean isPlacerOrFiller(Identifier identifier) {
    return identifier.getType().getCoding().stream()
        .anyMatch(coding -> PLACER.equals(coding.getCode()) || FILLER.equals(coding.getCode()));
  }
}
