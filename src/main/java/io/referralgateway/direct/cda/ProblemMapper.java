package io.referralgateway.direct.cda;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Fhir;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;

/**
 * The problem list as Conditions. They support the request, since a list does not say which is its
 * reason.
 */
final class ProblemMapper {
  static final String SECTION = "11450-4";

  private static final String PROBLEM_STATUS = "33999-4";

  /**
   * SNOMED CT's "Problem" and "Disease", which stand for "no known problems" when they are negated
   * or alone.
   */
  private static final Set<String> NO_PROBLEM = Set.of("55607006", "64572001", "160245001");

  private ProblemMapper() {}

  static void map(CdaReader reader) {
    for (Xml section : reader.document.sections(SECTION)) {
      reader.noteIfUncoded("Problems: ", section);
      section.all("entry/observation").forEach(problem -> problem(reader, Xml.of(""), problem));
      for (Xml concern : section.all("entry/act")) {
        concern.all("entryRelationship").stream()
            .filter(link -> link.get("typeCode").equals("SUBJ"))
            .forEach(link -> problem(reader, concern, link.first("observation")));
      }
    }
  }

  private static void problem(CdaReader reader, Xml concern, Xml problem) {
    Xml value = problem.first("value");
    CodeableConcept code = reader.values.concept(value);
    if (code.isEmpty()
        || problem.get("negationInd").equals("true")
        || NO_PROBLEM.contains(value.get("code"))
        || concern.first("statusCode").get("code").matches("nullified|cancelled")) {
      return;
    }
    Condition condition = new Condition().setCode(code).setSubject(Feedback.patient());
    condition.addCategory(
        Fhir.concept(
            "http://terminology.hl7.org/CodeSystem/condition-category", "problem-list-item"));
    Xml time = problem.first("effectiveTime");
    reader
        .times
        .dateTime(
            Texts.first(time.first("low").get("value"), time.get("value")), "problem/effectiveTime")
        .ifPresent(condition::setOnset);
    Optional<DateTimeType> end =
        reader.times.dateTime(time.first("high").get("value"), "problem/effectiveTime/high");
    String status = status(concern, problem, end.isPresent());
    if (!status.equals("active")) {
      end.ifPresent(condition::setAbatement);
    }
    condition.setClinicalStatus(
        Fhir.concept("http://terminology.hl7.org/CodeSystem/condition-clinical", status));
    reader.request.addSupportingInfo(reader.resources.addNext("problem", condition));
  }

  /**
   * A stated status decides. Otherwise an end means resolved, and a concern that is closed,
   * inactive.
   */
  private static String status(Xml concern, Xml problem, boolean ended) {
    String stated =
        problem.all("entryRelationship/observation").stream()
            .filter(each -> each.first("code").get("code").equals(PROBLEM_STATUS))
            .map(each -> each.first("value").get("code"))
            .findFirst()
            .orElse("");
    return switch (stated) {
      case "55561003" -> "active";
      case "73425007" -> "inactive";
      case "413322009" -> "resolved";
      default ->
          ended
              ? "resolved"
              : concern.first("statusCode").get("code").matches("completed|aborted|suspended")
                  ? "inactive"
                  : "active";
    };
  }
}
