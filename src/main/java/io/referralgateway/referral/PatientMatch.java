package io.referralgateway.referral;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** Decides whether an update names the patient of the referral that it claims to be about. */
public final class PatientMatch {
  private PatientMatch() {}

  public static boolean same(Referral referral, Patient claimed) {
    if (!claimed.hasIdentifier() && !claimed.hasName()) {
      return referral.publishedId(Content.PATIENT_ID).equals(claimed.getIdPart());
    }
    return same(referral.request().content().patient(), claimed);
  }

  /**
   * A shared identifier decides, so that a name or a birth date can be corrected, though not both
   * at once. Without identifiers from one issuer, the person has to agree.
   */
  public static boolean same(Patient known, Patient claimed) {
    boolean otherFamily = differ(family(known), family(claimed));
    boolean otherBirth = differ(birthDate(known), birthDate(claimed));
    boolean sharedValue = false;
    boolean contradicted = false;
    for (Identifier ours : valued(known)) {
      for (Identifier theirs : valued(claimed)) {
        boolean equal = ours.getValue().equals(theirs.getValue());
        if (sameIssuer(ours, theirs)) {
          if (equal) {
            return !(otherFamily && otherBirth);
          }
          contradicted = true;
        }
        sharedValue |= equal;
      }
    }
    if (contradicted || otherFamily || otherBirth) {
      return false;
    }
    return sharedValue
        || (!family(known).isEmpty()
            && family(known).equals(family(claimed))
            && given(known).equals(given(claimed))
            && birthDate(known).equals(birthDate(claimed)));
  }

  private static List<Identifier> valued(Patient patient) {
    return patient.getIdentifier().stream()
        .filter(identifier -> identifier.getValue() != null)
        .toList();
  }

  private static boolean sameIssuer(Identifier one, Identifier other) {
    return Objects.equals(one.getSystem(), other.getSystem())
        && !differ(
            folded(one.getAssigner().getDisplay()), folded(other.getAssigner().getDisplay()));
  }

  private static boolean differ(String one, String other) {
    return !one.isEmpty() && !other.isEmpty() && !one.equals(other);
  }

  private static String family(Patient patient) {
    return folded(InForce.name(patient.getName()).getFamily());
  }

  private static String given(Patient patient) {
    HumanName name = InForce.name(patient.getName());
    return name.hasGiven() ? folded(name.getGiven().get(0).getValue()) : "";
  }

  private static String birthDate(Patient patient) {
    return folded(patient.getBirthDateElement().getValueAsString());
  }

  private static String folded(@Nullable String text) {
    return text == null ? "" : text.strip().toLowerCase(Locale.ROOT);
  }
}
