package io.referralgateway.format.cda.read;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Measurement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** Results, vital signs and social history as Observations, and a panel of results as a report. */
final class ResultMapper {
  private ResultMapper() {}

  /** {@code category} is FHIR's for the section; empty where the section does not tell. */
  @CanIgnoreReturnValue
  static List<Reference> map(EntryContext entries, CdaEntry entry, String category) {
    if (entry.is("organizer")) {
      return organizer(entries, entry, category);
    }
    if (entry.is("observation")) {
      return observation(entries, entry, category).stream().toList();
    }
    String words = entries.inWords(entry);
    if (words.isEmpty()) {
      entries.skipAndReport(entry);
    } else {
      entries.addInWords(entry, words);
    }
    return List.of();
  }

  private static List<Reference> organizer(EntryContext entries, CdaEntry entry, String category) {
    List<Reference> members = new ArrayList<>();
    entry
        .take(each -> each.is("observation") || each.is("organizer"))
        .forEach(each -> members.addAll(map(entries, each, category)));
    CodeableConcept name = entries.values.concept(entry.xml.first("code"));
    DiagnosticReport report =
        new DiagnosticReport().setCode(name).setSubject(Feedback.patient()).setResult(members);
    entries
        .values
        .when(entry.xml.first("effectiveTime"), "organizer/effectiveTime")
        .ifPresent(report::setEffective);
    report.setConclusion(
        Texts.orNull(
            Texts.joinPresent("\n", entry.take(each -> true).stream().map(entries::inWords))));
    for (Xml specimen : entry.xml.all("specimen/specimenRole/specimenPlayingEntity/code")) {
      report.addSpecimen().setDisplay(entries.values.words(specimen));
    }
    boolean saysMore = report.hasConclusion() || (!name.isEmpty() && category.isEmpty());
    if (saysMore
        && !entry.isNegated()
        && !entry.isUnknown()
        && !entry.isWithdrawn()
        && entry.nearest("subject/relatedSubject").isEmpty()) {
      AbsentValue.ifEmpty(name);
      entries.carriedWords.add(StatementReader.alone(report).words());
      entries.reader.addSupportingInfo(
          report.setStatus(
              DiagnosticReport.DiagnosticReportStatus.fromCode(
                  status(entry.status(), !members.isEmpty()))),
          entry.labels());
    }
    return members;
  }

  private static Optional<Reference> observation(
      EntryContext entries, CdaEntry entry, String category) {
    CdaValues values = entries.values;
    Optional<Type> value = entries.results.of(entry.xml.all("value"));
    CodeableConcept code =
        entry.code().equals("ASSERTION")
            ? new CodeableConcept()
            : entries.question(entry, ValueWords.PLAIN.of(value.orElse(null)));
    if (code.isEmpty()
        && value
            .filter(found -> speaksForItself(found) || entry.code().equals("ASSERTION"))
            .isEmpty()) {
      entries.skipAndReport(entry);
      return Optional.empty();
    }
    String said = Texts.join(": ", Fhir.words(code), ValueWords.PLAIN.of(value.orElse(null)));
    if (!entry.isEvent()) {
      entries.addInWords(
          entry,
          (entry.isNegated()
                  ? "Not to be done: "
                  : entry.xml.get("moodCode").equals("GOL")
                      ? "A goal, not a result: "
                      : "Planned, not yet done: ")
              + said);
      return Optional.empty();
    }
    Observation observation =
        new Observation()
            .setSubject(Feedback.patient())
            .setCode(code.isEmpty() ? code.setText(entries.title()) : code);
    // An aborted or cancelled organizer overrides the status of the results in it.
    String stated =
        entry.outerStatus().matches("aborted|cancelled")
            ? entry.outerStatus()
            : Texts.first(entry.status(), entry.outerStatus());
    observation.setStatus(
        Observation.ObservationStatus.fromCode(status(stated, value.isPresent())));
    Optional.of(category)
        .filter(known -> !known.isEmpty())
        .or(() -> entries.reader.tables.value(CodeTable.OBSERVATION_CATEGORY, entry.code()))
        .ifPresent(known -> observation.addCategory(ClinicalCodes.observationCategory(known)));
    entry
        .take(each -> each.follows("4.86") && each.holdsItself())
        .forEach(answer -> map(entries, answer, "survey").forEach(observation::addHasMember));
    if (entry.isNegated()) {
      observation.setValue(
          new StringType(negated(entries, value.orElse(null), observation.getNote())));
    } else if (value.isPresent() || !observation.hasHasMember()) {
      value.ifPresentOrElse(
          observation::setValue,
          () -> observation.setDataAbsentReason(ClinicalCodes.unknownValue()));
    }
    values
        .when(entry.xml.first("effectiveTime"), "observation/effectiveTime")
        .or(() -> entry.outerTime().flatMap(time -> values.when(time, "organizer/effectiveTime")))
        .ifPresent(observation::setEffective);
    for (Xml flag : entry.xml.all("interpretationCode")) {
      observation.addInterpretation(
          ClinicalCodes.interpretation(
              flag.get("code"), values.words(flag), entries.reader.tables));
    }
    entry
        .xml
        .all("referenceRange/observationRange")
        .forEach(range -> observation.addReferenceRange(range(entries, range)));
    observation
        .setMethod(values.concept(entry.xml.first("methodCode")))
        .setBodySite(sites(entries, entry));
    observation.addPerformer(
        entry.xml.all("performer").isEmpty()
            ? entries.author(entry)
            : entries.person(entry.xml.first("performer/assignedEntity")));
    return entries.add(entry, observation, observation.getNote());
  }

  /** Without a name, a number or a product's own code says nothing. */
  private static boolean speaksForItself(Type value) {
    return value instanceof StringType
        || (value instanceof CodeableConcept concept
            && (concept.hasText()
                || concept.getCoding().stream()
                    .anyMatch(coding -> CodeNames.SYSTEMS.containsKey(coding.getSystem()))));
  }

  /** FHIR cannot negate a value, and its code alone would say the opposite. */
  private static String negated(
      EntryContext entries, @Nullable Type value, List<Annotation> notes) {
    String words = ValueWords.PLAIN.of(value);
    String name = value instanceof CodeableConcept concept ? CodeNames.name(concept) : "";
    if (EntryContext.saysNo(name) || (value instanceof BooleanType && EntryContext.saysNo(words))) {
      notes.add(entries.doubleNegation());
      return "Marked as negated: " + words;
    }
    // Words that say no are the narrative's, which has the negation in it already.
    return EntryContext.saysNo(words)
        ? words
        : words.isEmpty() ? "Not observed" : "Not present: " + words;
  }

  /** An Observation has one site, so several are one text. */
  private static CodeableConcept sites(EntryContext entries, CdaEntry entry) {
    List<CodeableConcept> sites =
        entry.xml.all("targetSiteCode").stream().map(entries.values::concept).toList();
    return sites.size() == 1
        ? sites.get(0)
        : new CodeableConcept().setText(Texts.orNull(ValueWords.PLAIN.of(sites)));
  }

  private static Observation.ObservationReferenceRangeComponent range(
      EntryContext entries, Xml stated) {
    Observation.ObservationReferenceRangeComponent range =
        new Observation.ObservationReferenceRangeComponent();
    Type value = entries.results.of(stated.first("value")).orElse(null);
    String text = entries.values.text(stated.first("text"));
    if (value instanceof Range both) {
      range
          .setLow(both.getLow())
          .setHigh(both.getHigh())
          .setText(text.equals(ValueWords.PLAIN.of(both)) ? null : Texts.orNull(text));
    } else {
      range.setText(Texts.orNull(Texts.first(text, ValueWords.PLAIN.of(value))));
    }
    Xml meaning = stated.first("interpretationCode");
    if (!range.isEmpty() && !meaning.get("code").matches("N|")) {
      range
          .getType()
          .setText(Measurement.flag(new CodeableConcept().setText(entries.values.words(meaning))));
    }
    return range;
  }

  private static String status(String stated, boolean hasValue) {
    return switch (stated) {
      case "completed" -> "final";
      case "active", "new", "held", "suspended" -> hasValue ? "preliminary" : "registered";
      case "aborted", "cancelled" -> "cancelled";
      default -> "unknown";
    };
  }
}
