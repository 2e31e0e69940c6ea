package io.referralgateway.format.cda.read;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Timing;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * A drug that is taken as a MedicationStatement, and one that is ordered or proposed as a
 * MedicationRequest.
 */
final class MedicationMapper {
  private static final BigDecimal HOURS_A_DAY = BigDecimal.valueOf(24);

  /** For products that give a status in their own codes, or in none. */
  private static final Map<String, String> STATUS_WORDS =
      Map.of(
          "active",
          "active",
          "ordered",
          "active",
          "on hold",
          "on-hold",
          "suspended",
          "on-hold",
          "completed",
          "completed",
          "discontinued",
          "stopped",
          "inactive",
          "stopped",
          "no longer active",
          "stopped");

  private MedicationMapper() {}

  static void map(EntryContext entries, CdaEntry entry) {
    if (!entry.is("substanceAdministration")) {
      List<CdaEntry> within = entry.take(each -> each.is("substanceAdministration"));
      within.forEach(each -> map(entries, each));
      if (within.isEmpty()) {
        entries.skipAndReport(entry);
      }
      return;
    }
    CodeableConcept drug = material(entries, entry);
    if (entry.isNegated()
        && (drug.isEmpty()
            || drug.hasCoding("http://snomed.info/sct", "410942007")
            || (!drug.hasCoding() && EntryContext.saysNo(Fhir.words(drug))))) {
      String own = CodeNames.ownWords(drug);
      entries.addInWords(entry, EntryContext.saysNo(own) ? own : "No known medications");
      return;
    }
    if (drug.isEmpty()) {
      entries.skipAndReport(entry);
      return;
    }
    Xml course =
        entry.xml.all("effectiveTime").stream()
            .filter(time -> !isSchedule(time))
            .findFirst()
            .orElseGet(() -> Xml.of(""));
    Period period = entries.values.period(course, "medication/effectiveTime");
    Optional<DateTimeType> once =
        entries.reader.times.dateTime(course.get("value"), "medication/effectiveTime");
    List<Annotation> notes = new ArrayList<>();
    String status = status(entries, entry, period, once.isPresent(), notes);
    Dosage dosage = dosage(entries, entry);
    List<CodeableConcept> reasons = ProcedureImmunizationGoalMapper.reasons(entries, entry);
    if (entry.isEvent()) {
      MedicationStatement taken =
          new MedicationStatement()
              .setStatus(
                  MedicationStatement.MedicationStatementStatus.fromCode(
                      entry.isNegated()
                          ? "not-taken"
                          : status.replace("cancelled", "not-taken").replace("draft", "intended")))
              .setMedication(drug)
              .setSubject(Feedback.patient())
              .setEffective(once.isPresent() ? once.get() : period)
              .setInformationSource(entries.author(entry))
              .setReasonCode(reasons)
              .addDosage(dosage);
      entries.authored(entry).ifPresent(taken::setDateAssertedElement);
      entries.add(entry, taken.setNote(notes), notes);
      return;
    }
    dosage.getTiming().getRepeat().setBounds(period);
    once.ifPresent(dosage.getTiming().getEvent()::add);
    boolean proposed = entry.xml.get("moodCode").matches("PRP|RMD");
    MedicationRequest order =
        new MedicationRequest()
            .setStatus(MedicationRequest.MedicationRequestStatus.fromCode(status))
            .setIntent(
                MedicationRequest.MedicationRequestIntent.fromCode(
                    proposed ? "proposal" : entry.follows("4.42") ? "plan" : "order"))
            .setDoNotPerformElement(entry.isNegated() ? new BooleanType(true) : null)
            .setMedication(drug)
            .setSubject(Feedback.patient())
            .setRequester(entries.author(entry))
            .setReasonCode(reasons)
            .addDosageInstruction(dosage);
    entries.authored(entry).ifPresent(order::setAuthoredOnElement);
    entries.add(entry, order.setNote(notes), notes);
  }

  /** The drug or the vaccine. */
  static CodeableConcept material(EntryContext entries, CdaEntry entry) {
    Xml product = entry.xml.first("consumable/manufacturedProduct");
    Xml material =
        product.first(
            product.first("manufacturedLabeledDrug").isEmpty()
                ? "manufacturedMaterial"
                : "manufacturedLabeledDrug");
    String name = material.first("name").text();
    CodeableConcept stated = entries.values.concept(material.first("code"));
    return !stated.hasText() && !name.isEmpty()
        ? stated.setText(name)
        : entries.named(material.first("code"), entry);
  }

  /**
   * Release 1.1 has "completed" on every drug, and its real status in an observation. So that
   * decides, and a course whose end is still to come is not over.
   */
  private static String status(
      EntryContext entries, CdaEntry entry, Period period, boolean once, List<Annotation> notes) {
    for (CdaEntry stated : entry.attributes(ProblemMapper.STATUS)) {
      Xml value = stated.xml.first("value");
      String known =
          switch (value.get("code")) {
            case "55561003" -> "active";
            case "421139008" -> "on-hold";
            case "73425007", "392521001", "413322009" -> "stopped";
            default ->
                STATUS_WORDS.getOrDefault(entries.values.words(value).toLowerCase(Locale.ROOT), "");
          };
      if (!known.isEmpty()) {
        return known;
      }
      ProblemMapper.warn(entries, value, notes);
    }
    if (entry.status().equals("completed")
        && period.hasEnd()
        && !CurrentValues.hasEnded(period, Instant.now())) {
      return "active";
    }
    if (entry.status().equals("completed") && !period.hasEnd() && !once && !entry.isNegated()) {
      notes.add(NoteTopic.STATEMENT.note(Qualifiers.MAY_STILL_BE_TAKEN));
    }
    return switch (entry.status()) {
      case "active", "completed", "cancelled" -> entry.status();
      case "aborted" -> "stopped";
      case "suspended", "held" -> "on-hold";
      case "new" -> "draft";
      default -> "unknown";
    };
  }

  private static Dosage dosage(EntryContext entries, CdaEntry entry) {
    Xml xml = entry.xml;
    CdaValues values = entries.values;
    Dosage dosage =
        new Dosage()
            .setRoute(values.concept(xml.first("routeCode")))
            .setSite(values.concept(xml.first("approachSiteCode")));
    Type dose = amount(entries, xml.first("doseQuantity"));
    String form = values.words(xml.first("administrationUnitCode"));
    if (dose instanceof Quantity count && !count.hasUnit()) {
      count.setUnit(Texts.orNull(form));
    }
    dosage.addDoseAndRate().setDose(dose).setRate(amount(entries, xml.first("rateQuantity")));
    entries.results.ratio(xml.first("maxDoseQuantity")).ifPresent(dosage::setMaxDosePerPeriod);
    for (Xml condition : xml.all("precondition/criterion")) {
      CodeableConcept need = values.concept(condition.first("value"));
      condition.first("code").skip();
      dosage.setAsNeeded(need.isEmpty() ? new BooleanType(true) : need);
    }
    List<String> directions = new ArrayList<>();
    for (CdaEntry sig : entry.attributes("76662-6", "4.147")) {
      directions.add(values.text(sig.xml.first("text")));
    }
    for (CdaEntry instruction : entry.take(each -> each.follows("4.20") && each.holdsItself())) {
      instruction.skipStructuralParts();
      directions.add(values.text(instruction.xml.first("text")));
    }
    if (dose == null) {
      directions.add(
          Texts.join(
              " ",
              xml.first("doseQuantity").get("value"),
              xml.first("doseQuantity").get("value").isEmpty()
                  ? ""
                  : xml.first("doseQuantity").get("unit")));
    }
    xml.all("effectiveTime").stream()
        .filter(MedicationMapper::isSchedule)
        .forEach(time -> directions.add(schedule(entries, time, dosage.getTiming().getRepeat())));
    return dosage.setText(Texts.orNull(Texts.joinPresent("; ", directions.stream())));
  }

  private static @Nullable Type amount(EntryContext entries, Xml stated) {
    return entries
        .results
        .quantity(stated)
        .or(() -> entries.results.quantity(stated.first("center")))
        .map(Type.class::cast)
        .or(() -> entries.results.range(stated))
        .orElse(null);
  }

  private static boolean isSchedule(Xml time) {
    return time.get("type").matches(".*[PE]IVL_TS")
        || !time.first("period").isEmpty()
        || !time.first("event").isEmpty();
  }

  /** Sets what FHIR's timing can hold, and gives the rest in words. */
  private static String schedule(
      EntryContext entries, Xml time, Timing.TimingRepeatComponent repeat) {
    String event = time.first("event").get("code");
    if (!event.isEmpty()) {
      String offset = ValueWords.PLAIN.of(entries.results.of(time.first("offset")).orElse(null));
      if (!event.matches("HS|WAKE|[AP]?C[MDV]?")) {
        return Texts.join(" ", offset, Texts.first(time.first("event").get("displayName"), event));
      }
      repeat.addWhen(Timing.EventTiming.fromCode(event));
      return Texts.labelled("offset ", offset);
    }
    Type period = amount(entries, time.first("period"));
    Quantity least =
        period instanceof Range range
            ? range.getLow()
            : period instanceof Quantity one ? one : new Quantity();
    String unit = Fhir.text(least.getUnitElement());
    if (least.getValue() == null
        || least.getValue().signum() <= 0
        || !unit.matches("s|min|h|d|wk|mo|a")
        || repeat.hasPeriod()) {
      return least.getValue() != null && least.getValue().signum() <= 0
          ? ""
          : Texts.labelled("every ", ValueWords.PLAIN.of(period));
    }
    // "Three times a day" is written as eight hours, at times that the institution chooses.
    BigDecimal day =
        unit.equals("h") ? HOURS_A_DAY : unit.equals("d") ? BigDecimal.ONE : BigDecimal.ZERO;
    double times = day.doubleValue() / least.getValue().doubleValue();
    if (time.get("institutionSpecified").equals("true")
        && period instanceof Quantity
        && times >= 1
        && Math.abs(times - Math.rint(times)) < 0.05) {
      repeat.setFrequency((int) Math.rint(times)).setPeriod(1).setPeriodUnit(Timing.UnitsOfTime.D);
    } else {
      repeat
          .setFrequency(1)
          .setPeriod(least.getValue())
          .setPeriodUnit(Timing.UnitsOfTime.fromCode(unit));
      repeat.setPeriodMax(period instanceof Range range ? range.getHigh().getValue() : null);
    }
    return "";
  }
}
