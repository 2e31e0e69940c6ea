package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V2;
import static io.referralgateway.format.cda.write.CdaElements.interval;
import static io.referralgateway.format.cda.write.CdaElements.status;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.time;
import static io.referralgateway.format.cda.write.CdaElements.unknown;

import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Xml;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Timing;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** A drug as a Medication Activity, or as a planned one where it is not yet ordered. */
record MedicationEntries(CdaEntries entries, CdaQuantities quantities) {
  private static final int HOURS_A_DAY = 24;

  Xml medication(Statement drug) {
    boolean planned = drug.is(Effect.DRAFT);
    // Of several doses, such as a taper, one alone would mislead. The narrative has them all.
    Dosage dosage =
        drug.doses().size() == 1 && drug.doses().get(0).getDoseAndRate().size() <= 1
            ? drug.doses().get(0)
            : new Dosage();
    Timing.TimingRepeatComponent repeat = dosage.getTiming().getRepeat();
    Xml course =
        drug.when() instanceof DateTimeType time
            ? interval("effectiveTime", new Period().setStartElement(time))
            : interval(
                "effectiveTime",
                drug.when() instanceof Period period
                    ? period
                    : repeat.getBounds() instanceof Period bounds ? bounds : new Period());
    return CdaEntries.negatedIf(
            drug.is(Effect.NOT_TO_BE_DONE, Effect.NEGATED),
            Xml.of(
                "substanceAdministration",
                "classCode",
                "SBADM",
                "moodCode",
                planned ? "PRP" : drug.source() instanceof MedicationRequest ? "INT" : "EVN"))
        .add(templates(CCDA + (planned ? "4.42" : "4.16"), V2))
        .add(
            entries.id(drug, "entry"),
            CdaEntries.narrative(drug),
            status(state(drug)),
            course.with("xsi:type", "IVL_TS"))
        .add(frequency(repeat).stream())
        .add(
            dosage.hasRoute()
                ? Stream.of(entries.elements().code("routeCode", dosage.getRoute()))
                : Stream.empty())
        .add(
            dosage.hasSite()
                ? Stream.of(entries.elements().code("approachSiteCode", dosage.getSite()))
                : Stream.empty())
        .add(
            dose(dosage.getDoseAndRateFirstRep().getDose())
                .orElseGet(() -> unknown("doseQuantity")))
        .add(
            CdaEntries.consumable(
                "4.23",
                Xml.of("manufacturedMaterial").add(entries.elements().code("code", drug.topic()))))
        .add(asNeeded(dosage.getAsNeeded()));
  }

  private static String state(Statement drug) {
    if (drug.has("unknown")) {
      return "";
    }
    if (drug.is(Effect.ENDED)) {
      return drug.has("completed") ? "completed" : "aborted";
    }
    return drug.is(Effect.SUSPENDED) ? "suspended" : "active";
  }

  private Optional<Xml> dose(@Nullable Type dose) {
    if (dose instanceof Range range) {
      return quantities.range("doseQuantity", range.getLow(), range.getHigh(), true);
    }
    return dose instanceof Quantity quantity && !quantity.hasComparator()
        ? quantities.quantity("doseQuantity", quantity)
        : Optional.empty();
  }

  /** Only a plain "so often in so long" is coded, since half a schedule is a wrong one. */
  private static Optional<Xml> frequency(Timing.TimingRepeatComponent repeat) {
    int times = Math.max(1, repeat.getFrequency());
    boolean daily =
        repeat.getPeriodUnit() == Timing.UnitsOfTime.D
            && repeat.getPeriod() != null
            && repeat.getPeriod().compareTo(BigDecimal.ONE) == 0;
    if (repeat.getPeriod() == null
        || repeat.getPeriodUnit() == null
        || (times > 1 && !(daily && HOURS_A_DAY % times == 0))
        || !ElementWalker.populated(repeat).stream()
            .allMatch(element -> element.name().matches("frequency|period|periodUnit|bounds"))) {
      return Optional.empty();
    }
    return Optional.of(
        Xml.of(
                "effectiveTime",
                "xsi:type",
                "PIVL_TS",
                "institutionSpecified",
                times > 1 ? "true" : null,
                "operator",
                "A")
            .add(
                times > 1
                    ? Xml.of("period", "value", String.valueOf(HOURS_A_DAY / times), "unit", "h")
                    : Xml.of(
                        "period",
                        "value",
                        repeat.getPeriod().toPlainString(),
                        "unit",
                        repeat.getPeriodUnit().toCode())));
  }

  private Stream<Xml> asNeeded(@Nullable Type need) {
    if (need == null || Fhir.text(need).equals("false")) {
      return Stream.empty();
    }
    return Stream.of(
        Xml.of("precondition", "typeCode", "PRCN")
            .add(
                Xml.of("criterion")
                    .add(templates(CCDA + "4.25", V2))
                    .add(
                        Xml.of(
                            "code",
                            "code",
                            "ASSERTION",
                            "codeSystem",
                            SecurityLabels.ACT_CODES_OID),
                        entries
                            .elements()
                            .code(
                                "value",
                                need instanceof CodeableConcept reason
                                    ? reason
                                    : new CodeableConcept())
                            .with("xsi:type", "CD"))));
  }
}
