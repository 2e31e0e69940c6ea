package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.FamilyMemberHistory;

/**
 * Problems and health concerns as Conditions, and a relative's as family history. They support the
 * request, since a list does not say which is its reason.
 */
final class ProblemMapper {
  static final String STATUS = "33999-4";

  /**
   * SNOMED CT's "Problem", "Disease" and the like, which name nothing. Negated, they say that none
   * is known.
   */
  private static final Set<String> ANY_PROBLEM =
      Set.of("55607006", "64572001", "404684003", "282291009", "409586006", "418799008", "75326-9");

  private static final String NO_PROBLEM = "160245001";

  private ProblemMapper() {}

  static void problems(EntryContext entries, CdaEntry entry) {
    if (entry.is("observation")) {
      problem(entries, entry, false);
      return;
    }
    List<CdaEntry> within =
        entry.take(
            each ->
                !each.isQualifier()
                    && (each.is("act")
                        ? each.follows("4.80", "4.3")
                        : each.is("observation")
                            && (each.link.equals("SUBJ") || each.follows("4.4"))));
    if (within.size() == 1) {
      within.get(0).adopt(entry.take(each -> true));
    }
    within.forEach(each -> problems(entries, each));
    if (within.isEmpty()) {
      entries.skipAndReport(entry);
    }
    entry.xml.first("code").skip();
  }

  /** A concern is the problems within it, or else its own words. */
  static void healthConcern(EntryContext entries, CdaEntry entry) {
    if (!entry.is("act")) {
      ResultMapper.map(entries, entry, "");
      return;
    }
    entry.xml.first("code").skip();
    List<CdaEntry> problems = new ArrayList<>(entry.take(each -> each.follows("4.4")));
    entry
        .take(each -> each.follows("4.80", "4.3"))
        .forEach(act -> problems.addAll(act.take(each -> each.follows("4.4"))));
    if (problems.size() == 1) {
      problems.get(0).adopt(entry.take(CdaEntry::isQualifier));
    }
    problems.forEach(problem -> problem(entries, problem, true));
    String within =
        entry.take(each -> !each.isQualifier()).stream()
            .map(entries::inWords)
            .map(words -> words.replaceFirst("^Concerns: ", ""))
            .filter(words -> !words.isEmpty())
            .distinct()
            .collect(joining("; "));
    String words =
        Texts.first(within, problems.isEmpty() ? entries.values.text(entry.xml.first("text")) : "");
    if (!Placeholders.namesNothing(words)) {
      // Vendors mark these "completed" to say that they have recorded them, so only an end date
      // ends one.
      add(
          entries,
          entry,
          asHealthConcern(ClinicalCodes.problem(new CodeableConcept().setText(words))),
          entry.status().replace("completed", ""));
    } else if (problems.isEmpty()) {
      entries.skipAndReport(entry);
    }
  }

  static void familyHistory(EntryContext entries, CdaEntry entry) {
    FamilyMemberHistory history = relative(entries, entry);
    for (CdaEntry finding :
        entry.is("observation")
            ? List.of(entry)
            : entry.take(
                each ->
                    each.is("observation")
                        && !each.isNegated()
                        && !each.isUnknownItself()
                        && !each.isWithdrawn())) {
      CodeableConcept code = entries.named(finding.xml.first("value"), finding);
      finding.xml.first("code").skip();
      if (finding.isNegated()) {
        history.addNote().setText("Did not have: " + Fhir.words(code));
      } else if (!code.isEmpty()) {
        FamilyMemberHistory.FamilyMemberHistoryConditionComponent condition =
            history.addCondition().setCode(code);
        finding
            .take(each -> true)
            .forEach(detail -> condition.addNote().setText(entries.inWords(detail)));
      }
    }
    entries.add(entry, history, history.getNote());
  }

  private static FamilyMemberHistory relative(EntryContext entries, CdaEntry entry) {
    Xml subject = entry.nearest("subject/relatedSubject");
    return new FamilyMemberHistory()
        .setStatus(FamilyMemberHistory.FamilyHistoryStatus.COMPLETED)
        .setPatient(Feedback.patient())
        .setRelationship(
            entries
                .values
                .concept(subject.first("code"))
                .setText(Texts.first(entries.relative(subject), "A relative")));
  }

  private static void problem(EntryContext entries, CdaEntry entry, boolean isHealthConcern) {
    entry
        .xml
        .first("code")
        .skip(); // It only says whether this is a symptom, a finding or a diagnosis.
    Xml value = entry.xml.first("value");
    CodeableConcept code = code(entries, entry, value);
    if (value.get("code").equals(NO_PROBLEM)
        || (entry.isNegated()
            && (code.isEmpty()
                || (!code.hasCoding()
                    && (ANY_PROBLEM.contains(value.get("code"))
                        || EntryContext.saysNo(Fhir.words(code))))))) {
      entries.addInWords(
          entry,
          code.isEmpty()
                  || EntryContext.saysNo(Fhir.words(code))
                  || value.get("code").equals(NO_PROBLEM)
              ? Texts.first(Fhir.words(code).replace(NO_PROBLEM, ""), "No known problems")
              : "Not present: " + Fhir.words(code));
    } else if (code.isEmpty()) {
      entries.skipAndReport(entry);
    } else if (!entry.isEvent()) {
      entries.addInWords(entry, "A risk or an expectation, not a finding: " + Fhir.words(code));
    } else {
      Condition condition = ClinicalCodes.problem(code);
      add(
          entries,
          entry,
          isHealthConcern ? asHealthConcern(condition) : condition,
          isHealthConcern ? entry.outerStatus().replace("completed", "") : entry.outerStatus());
    }
  }

  /**
   * The problem's code, unless it is a generic one such as "Problem". Then the generic display is
   * dropped too.
   */
  private static CodeableConcept code(EntryContext entries, CdaEntry entry, Xml value) {
    CodeableConcept code = entries.named(value, entry);
    if (code.isEmpty() && !value.text().isEmpty()) {
      return code.setText(value.text());
    }
    if (code.getCoding().removeIf(coding -> ANY_PROBLEM.contains(coding.getCode()))
        && value.get("displayName").equals(Fhir.text(code.getTextElement()))) {
      String own =
          entries.values.refersToLayout(entry.xml.first("text"))
              ? ""
              : entries.values.text(entry.xml.first("text"));
      code.setText(
          code.hasCoding() || own.equalsIgnoreCase(code.getText()) || Placeholders.namesNothing(own)
              ? null
              : own);
    }
    return code;
  }

  private static Condition asHealthConcern(Condition condition) {
    return condition
        .setCategory(null)
        .addCategory(
            Fhir.concept(
                "http://hl7.org/fhir/us/core/CodeSystem/condition-category", "health-concern"));
  }

  /**
   * A stated status decides. Otherwise an end that has passed means resolved, and a concern that is
   * closed, inactive.
   */
  private static void add(
      EntryContext entries, CdaEntry entry, Condition condition, String concernStatus) {
    Xml time = entry.xml.first("effectiveTime");
    entries.values.start(time, "problem/effectiveTime").ifPresent(condition::setOnset);
    Optional<DateTimeType> end =
        entries.reader.times.dateTime(
            time.first("high").get("value"), "problem/effectiveTime/high");
    boolean closed =
        concernStatus.matches("completed|aborted|suspended|cancelled")
            || entry.status().matches("aborted|suspended|cancelled");
    ClinicalCodes.setStatus(
        condition,
        end.filter(at -> at.getValue().toInstant().isBefore(Instant.now())).isPresent()
            ? "resolved"
            : closed ? "inactive" : "active");
    for (Xml stated : statuses(entry)) {
      entries
          .lookUp(CodeTable.PROBLEM_STATUS, stated)
          .ifPresentOrElse(
              status -> ClinicalCodes.setStatus(condition, status),
              () -> warn(entries, stated, condition.getNote()));
    }
    if (entry.isNegated()) {
      ClinicalCodes.setStatus(condition, "refuted");
    }
    end.ifPresent(at -> ClinicalCodes.setEnd(condition, at));
    entry
        .xml
        .all("targetSiteCode")
        .forEach(site -> condition.addBodySite(entries.values.concept(site)));
    entry
        .attributes("SEV", "4.8")
        .forEach(
            severity -> condition.setSeverity(entries.values.concept(severity.xml.first("value"))));
    condition.setRecorder(entries.author(entry));
    entries.authored(entry).ifPresent(condition::setRecordedDateElement);
    entry.skipConcernTime();
    if (entry.nearest("subject/relatedSubject").get("classCode").matches("PRS|")
        && !entry.nearest("subject/relatedSubject").isEmpty()
        && StatementReader.alone(condition).isPlainBut(Effect.ENDED)) {
      FamilyMemberHistory history = relative(entries, entry);
      history
          .addCondition()
          .setCode(condition.getCode())
          .addNote()
          .setText(StatementReader.alone(condition).words(Aspect.CODE));
      entries.add(entry, history, history.getNote());
    } else {
      entries.add(entry, condition, condition.getNote());
    }
  }

  /** The values of its status observations, and of a qualifier that says whether it is present. */
  static List<Xml> statuses(CdaEntry entry) {
    return Stream.concat(
            Stream.concat(
                    entry.attributes(STATUS, "4.6", "4.28").stream(),
                    entry.outerAttributes(STATUS, "4.6", "4.28").stream())
                .map(each -> each.xml.first("value")),
            entry.xml.all("value/qualifier").stream()
                .filter(each -> each.first("name").get("code").equals(CdaValues.FINDING_CONTEXT))
                .map(each -> each.first("value")))
        .toList();
  }

  static void warn(EntryContext entries, Xml status, List<Annotation> notes) {
    String words = entries.values.words(status);
    if (!words.isEmpty()) {
      notes.add(entries.notUnderstood(words));
    }
  }
}
