package io.referralgateway.referral.usecase;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;

/**
 * Tells a statement about the patient's mother, whose data an infant's programme wants apart from
 * the baby's.
 */
public final class MaternalStatements {
  private static final String WORD = "Mother";
  private static final Pattern WORDS =
      Pattern.compile(
          "(?i)(?<![\\w-])(?<!(step|foster|grand) )(mother|N?MTH|GESTM)(?![\\w'-]| in law)");

  private MaternalStatements() {}

  /**
   * Says in plain FHIR that a result is the mother's, so that every format and guide can carry it.
   */
  public static void mark(Resource statement) {
    if (statement instanceof Observation result && !result.hasFocus()) {
      boolean isPatients =
          !result.hasSubject()
              || Feedback.patient().getReference().equals(result.getSubject().getReference());
      (isPatients ? result.addFocus() : result.getSubject()).setDisplay(WORD);
    }
  }

  static boolean isMothers(Statement statement, ResourceSet resources) {
    return !statement.about().isEmpty()
        && ElementWalker.all(statement.source(), Reference.class, "subject", "patient", "focus")
            .stream()
            .flatMap(link -> relationships(link, resources))
            .anyMatch(words -> WORDS.matcher(words).find());
  }

  /**
   * A mother who is a Patient herself may be linked to the RelatedPerson that she is to her child.
   */
  private static Stream<String> relationships(Reference person, ResourceSet resources) {
    Stream<Reference> same =
        resources.find(person, Patient.class).stream()
            .flatMap(found -> found.getLink().stream())
            .map(Patient.PatientLinkComponent::getOther);
    return Stream.concat(
        Stream.ofNullable(person.getDisplay()),
        Stream.concat(Stream.of(person), same)
            .flatMap(link -> resources.find(link, RelatedPerson.class).stream())
            .flatMap(relative -> relative.getRelationship().stream())
            .flatMap(
                kind ->
                    Stream.concat(
                        Stream.ofNullable(kind.getText()),
                        kind.getCoding().stream().map(code -> Fhir.text(code.getCodeElement())))));
  }
}
