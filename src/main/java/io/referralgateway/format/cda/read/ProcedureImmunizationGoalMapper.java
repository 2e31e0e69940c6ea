package io.referralgateway.format.cda.read;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Immunization;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** Procedures, immunisations and goals. */
final class ProcedureImmunizationGoalMapper {
  private ProcedureImmunizationGoalMapper() {}

  static void procedure(EntryContext entries, CdaEntry entry) {
    CodeableConcept code = entries.named(entry.xml.first("code"), entry);
    if (code.isEmpty()
        || (entry.isNegated() && code.hasCoding("http://snomed.info/sct", "71388002"))) {
      noneOrNothing(entries, entry, "No known procedures");
      return;
    }
    String status =
        switch (entry.status()) {
          case "completed" -> entry.isEvent() ? "completed" : "preparation";
          case "active" -> entry.isEvent() ? "in-progress" : "preparation";
          case "new" -> "preparation";
          case "aborted" -> "stopped";
          case "cancelled" -> "not-done";
          case "suspended", "held" -> "on-hold";
          default -> entry.isEvent() ? "unknown" : "preparation";
        };
    Procedure procedure =
        new Procedure()
            .setStatus(Procedure.ProcedureStatus.fromCode(entry.isNegated() ? "not-done" : status))
            .setCode(code)
            .setSubject(Feedback.patient())
            .setReasonCode(reasons(entries, entry))
            .setRecorder(entries.author(entry));
    entries
        .values
        .when(entry.xml.first("effectiveTime"), "procedure/effectiveTime")
        .ifPresent(procedure::setPerformed);
    entry
        .xml
        .all("targetSiteCode")
        .forEach(site -> procedure.addBodySite(entries.values.concept(site)));
    entry
        .xml
        .all("performer/assignedEntity")
        .forEach(role -> procedure.addPerformer().setActor(entries.person(role)));
    procedure
        .getOutcome()
        .setText(ValueWords.PLAIN.of(entries.results.of(entry.xml.all("value")).orElse(null)));
    procedure
        .addNote()
        .setText(Texts.labelled("Method: ", entries.values.words(entry.xml.first("methodCode"))));
    if (entry.isNegated() && !entry.isEvent()) {
      procedure.addNote(NoteTopic.STATEMENT.note("Not to be done"));
    }
    entries.add(entry, procedure, procedure.getNote());
  }

  static void immunization(EntryContext entries, CdaEntry entry) {
    CdaValues values = entries.values;
    CodeableConcept vaccine = MedicationMapper.material(entries, entry);
    if (vaccine.isEmpty()) {
      noneOrNothing(entries, entry, "No known immunizations");
      return;
    }
    Optional<DateTimeType> when =
        values.start(entry.xml.first("effectiveTime"), "immunization/effectiveTime");
    if (!entry.isEvent() || entry.status().matches("new|held|suspended")) {
      entries.addInWords(
          entry,
          (entry.isNegated() ? "Not to be given: " : "Planned, not yet given: ")
              + Texts.join(", ", Fhir.words(vaccine), ValueWords.PLAIN.of(when.orElse(null))));
      return;
    }
    boolean given = !entry.isNegated() && !entry.status().matches("cancelled|aborted");
    Xml product = entry.xml.first("consumable/manufacturedProduct");
    Immunization immunization =
        new Immunization()
            .setStatus(
                given
                    ? Immunization.ImmunizationStatus.COMPLETED
                    : Immunization.ImmunizationStatus.NOTDONE)
            .setVaccineCode(vaccine)
            .setPatient(Feedback.patient())
            .setOccurrence(when.orElseGet(() -> AbsentValue.mark(new DateTimeType())))
            .setLotNumber(Texts.orNull(product.first("manufacturedMaterial/lotNumberText").text()))
            .setManufacturer(
                new Reference().setDisplay(product.first("manufacturerOrganization/name").text()))
            .setRoute(values.concept(entry.xml.first("routeCode")))
            .setSite(values.concept(entry.xml.first("approachSiteCode")));
    entry
        .take(each -> each.follows("4.53"))
        .forEach(
            reason -> {
              immunization.setStatusReason(entries.named(reason.xml.first("code"), reason));
              reason.skipStructuralParts();
            });
    entries
        .results
        .quantity(entry.xml.first("doseQuantity"))
        .ifPresent(immunization::setDoseQuantity);
    entry
        .xml
        .all("performer/assignedEntity")
        .forEach(role -> immunization.addPerformer().setActor(entries.person(role)));
    entries.add(entry, immunization.setReasonCode(reasons(entries, entry)), immunization.getNote());
  }

  static void goal(EntryContext entries, CdaEntry entry) {
    CodeableConcept code = entries.named(entry.xml.first("code"), entry);
    Optional<Type> target = entries.results.of(entry.xml.all("value"));
    // Products put a goal's words in the value as often as in the text.
    CodeableConcept description =
        target.filter(StringType.class::isInstance).isPresent() || code.isEmpty()
            ? code.copy()
                .setText(
                    Texts.join(": ", Fhir.words(code), ValueWords.PLAIN.of(target.orElse(null))))
            : code;
    if (description.isEmpty()) {
      noneOrNothing(entries, entry, "No known goals");
      return;
    }
    if (entry.isNegated()) {
      entries.addInWords(entry, "Not a goal: " + Fhir.words(description));
      return;
    }
    String status =
        switch (entry.status()) {
          case "completed", "cancelled" -> entry.status();
          case "aborted" -> "cancelled";
          case "suspended", "held" -> "on-hold";
          case "new" -> "proposed";
          default -> "active";
        };
    Goal goal =
        new Goal()
            .setLifecycleStatus(Goal.GoalLifecycleStatus.fromCode(status))
            .setDescription(description)
            .setSubject(Feedback.patient())
            .setExpressedBy(entries.author(entry));
    if (description.equalsDeep(code)) {
      target.ifPresent(
          detail -> {
            if (detail instanceof DateTimeType || detail instanceof Period) {
              goal.addNote(NoteTopic.STATEMENT.note("Target: " + ValueWords.PLAIN.of(detail)));
            } else {
              goal.getTargetFirstRep().setMeasure(code.copy()).setDetail(detail);
            }
          });
    }
    Xml time = entry.xml.first("effectiveTime");
    entries
        .reader
        .times
        .date(Texts.first(time.get("value"), time.first("low").get("value")), "goal/effectiveTime")
        .map(DateType::new)
        .ifPresent(goal::setStart);
    entries
        .reader
        .times
        .date(time.first("high").get("value"), "goal/effectiveTime/high")
        .map(DateType::new)
        .ifPresent(due -> goal.getTargetFirstRep().setDue(due));
    entries.add(entry, goal, goal.getNote());
  }

  /** The indications. One that is negated stays, to go into the notes. */
  static List<CodeableConcept> reasons(EntryContext entries, CdaEntry entry) {
    List<CodeableConcept> reasons = new ArrayList<>();
    for (CdaEntry indication : entry.take(each -> each.follows("4.19") && each.holdsItself())) {
      reasons.add(entries.named(indication.xml.first("value"), indication));
      indication.skipStructuralParts();
    }
    return reasons;
  }

  private static void noneOrNothing(EntryContext entries, CdaEntry entry, String none) {
    if (entry.isNegated()) {
      entries.addInWords(entry, none);
    } else {
      entries.skipAndReport(entry);
    }
  }
}
