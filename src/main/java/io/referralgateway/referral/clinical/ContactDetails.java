package io.referralgateway.referral.clinical;

import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;

/**
 * Keeps former or temporary names, identifiers, addresses and phones from passing as current ones.
 * A receiver treats whatever is in a field as current.
 */
final class ContactDetails {
  private static final Map<String, String> ELEMENTS =
      Map.of(
          "HumanName",
          "name",
          "Identifier",
          "identifier",
          "Address",
          "address",
          "ContactPoint",
          "telecom");
  private static final Map<String, String> USES =
      Map.of(
          "temp",
          "temporary",
          "old",
          "no longer current",
          "nickname",
          "a nickname",
          "anonymous",
          "a pseudonym",
          "maiden",
          "a birth name",
          "billing",
          "for billing");

  private static final String NAME_QUALIFIER =
      "http://hl7.org/fhir/StructureDefinition/iso21090-EN-qualifier";

  private final Instant now;
  private final List<Element> formerOfPatient = new ArrayList<>();
  private final Set<String> formerOfOthers = new LinkedHashSet<>();

  ContactDetails(Instant now) {
    this.now = now;
  }

  /**
   * Puts what is current first, and takes out what has ended. A former name stays, since it finds a
   * record.
   */
  void keepCurrent(Resource party, boolean isPatient) {
    if (party instanceof Patient patient) {
      separateNicknames(patient);
    }
    CurrentValues.sort(party, now);
    for (List<? extends Element> details : CurrentValues.contactDetails(party)) {
      List<? extends Element> ended =
          details.stream().filter(each -> CurrentValues.isFormer(each, now)).toList();
      // Without any identifier a receiver could not file the referral.
      if (isPatient
          && ended.size() == details.size()
          && details.stream().anyMatch(Identifier.class::isInstance)) {
        continue;
      }
      details.removeAll(ended);
      if (isPatient) {
        formerOfPatient.addAll(ended);
      } else {
        ended.forEach(
            each ->
                formerOfOthers.add(
                    party.fhirType()
                        + "."
                        + ELEMENTS.getOrDefault(each.fhirType(), "contact")
                        + " (ended)"));
      }
    }
  }

  /** FHIR marks a given name that is only what a person is called. A field would make it legal. */
  private static void separateNicknames(Patient patient) {
    for (HumanName name : List.copyOf(patient.getName())) {
      List<StringType> calledBy =
          name.getGiven().stream()
              .filter(
                  given ->
                      given.getExtensionsByUrl(NAME_QUALIFIER).stream()
                          .anyMatch(mark -> Fhir.text(mark.getValue()).equals("CL")))
              .toList();
      if (calledBy.size() < name.getGiven().size() && name.getGiven().removeAll(calledBy)) {
        calledBy.forEach(
            given ->
                patient
                    .addName()
                    .setUse(HumanName.NameUse.NICKNAME)
                    .addGiven(given.getValue())
                    .setFamily(name.getFamily()));
      }
    }
  }

  List<Element> formerOfPatient() {
    return formerOfPatient;
  }

  /** The paths of what has been taken out of the other parties. */
  Set<String> formerOfOthers() {
    return formerOfOthers;
  }

  /** What is unusual about the first of each kind, which is the one that most receivers show. */
  Stream<String> cautions(Resource party) {
    return Stream.of("name", "identifier", "address", "telecom")
        .flatMap(
            element ->
                ElementWalker.values(party, element).stream()
                    .limit(1)
                    .filter(first -> !first.isPrimitive())
                    .map(
                        first ->
                            ValueWords.around(
                                "the " + element.replace("telecom", "phone or e-mail") + " is ",
                                caution((Element) first),
                                "")))
        .filter(words -> !words.isEmpty());
  }

  private String caution(Element detail) {
    return USES.getOrDefault(
        CurrentValues.isFormer(detail, now)
            ? "old"
            : ValueWords.PLAIN.of(ElementWalker.values(detail, "use")),
        "");
  }
}
