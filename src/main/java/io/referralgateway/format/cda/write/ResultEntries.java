package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V2;
import static io.referralgateway.format.cda.write.CdaElements.V3;
import static io.referralgateway.format.cda.write.CdaElements.loinc;
import static io.referralgateway.format.cda.write.CdaElements.snomed;
import static io.referralgateway.format.cda.write.CdaElements.status;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.text;
import static java.util.Objects.requireNonNull;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.clinical.Measurement;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Quantity;

/** Results, vital signs and social history. */
record ResultEntries(CdaEntries entries, CdaQuantities quantities) {
  private static final String SMOKING_STATUS = "72166-2";

  /** C-CDA's vital signs are plain quantities, and final. Any other is listed among the results. */
  boolean fitsVitalSigns(Statement statement) {
    return statement.isPlainBut()
        && measurements(statement).stream()
            .allMatch(
                each ->
                    each.value() instanceof Quantity value
                        && !value.hasComparator()
                        && quantities.quantity("value", value).isPresent());
  }

  static boolean fitsSocialHistory(Statement statement) {
    return statement.isPlainBut() && statement.components().isEmpty();
  }

  /** Results that belong together, in one organizer. */
  Xml results(List<Statement> members) {
    Statement first = members.get(0);
    Statement whole = first.group() != null ? first.group() : first;
    return Xml.of("organizer", "classCode", "BATTERY", "moodCode", "EVN")
        .add(templates(CCDA + "4.1", V3))
        .add(
            entries.id(whole, "organizer"),
            entries.elements().code("code", whole.topic()),
            status(
                members.stream().anyMatch(each -> each.is(Effect.PROVISIONAL))
                    ? "active"
                    : "completed"))
        .add(members.stream().flatMap(each -> components("4.2", V3, each)));
  }

  Xml vitalSign(Statement statement) {
    return Xml.of("organizer", "classCode", "CLUSTER", "moodCode", "EVN")
        .add(templates(CCDA + "4.26", V3))
        .add(
            entries.id(statement, "organizer"),
            snomed("code", "46680005", "Vital signs")
                .add(loinc("translation", "74728-7", "Vital signs")),
            status("completed"),
            CdaEntries.when(statement))
        .add(components("4.27", V2, statement));
  }

  Xml socialHistory(Statement statement) {
    Measurement result = requireNonNull(statement.result());
    boolean smoking =
        result.code().hasCoding("http://loinc.org", SMOKING_STATUS)
            && result.value() instanceof CodeableConcept
            && !(statement.when() instanceof Period);
    return observation(smoking ? "4.78" : "4.38", smoking ? V2 : V3, statement, result, "entry");
  }

  private Stream<Xml> components(String template, String version, Statement statement) {
    List<Measurement> all = measurements(statement);
    return IntStream.range(0, all.size())
        .mapToObj(
            i ->
                Xml.of("component")
                    .add(observation(template, version, statement, all.get(i), "entry-" + i)));
  }

  private static List<Measurement> measurements(Statement statement) {
    return Stream.concat(Stream.ofNullable(statement.result()), statement.components().stream())
        .toList();
  }

  private Xml observation(
      String template, String version, Statement statement, Measurement measurement, String part) {
    return entries
        .observation(template, version, entries.id(statement, part), code(template, measurement))
        .add(
            CdaEntries.narrative(statement),
            status(statement.is(Effect.PROVISIONAL) ? "active" : "completed"),
            CdaEntries.when(statement),
            quantities.value(measurement.value()))
        .add(
            // A vital sign has room for one flag, which must be coded. The narrative has them all.
            measurement.flags().stream()
                .map(this::flag)
                .filter(flag -> !template.equals("4.27") || !flag.get("code").isEmpty())
                .limit(template.equals("4.27") ? 1 : Long.MAX_VALUE))
        .add(entries.sites(statement))
        .add(measurement.ranges().stream().map(this::range));
  }

  /** Social history must have a translation, which is to be from LOINC. */
  private Xml code(String template, Measurement measurement) {
    Xml code = entries.elements().code("code", measurement.code());
    if (template.equals("4.38") && code.all("translation").isEmpty()) {
      code.add(
          code.get("codeSystem").equals(Oids.LOINC)
              ? loinc("translation", code.get("code"), code.get("displayName"))
              : CdaElements.unknown("translation"));
    }
    return code;
  }

  private Xml flag(CodeableConcept flag) {
    return flag.getCoding().stream()
        .map(Coding::getCode)
        .filter(
            code ->
                entries.elements().tables().entryFor(CodeTable.INTERPRETATION, code).isPresent())
        .findFirst()
        .map(
            code ->
                Xml.of("interpretationCode", "code", code, "codeSystem", "2.16.840.1.113883.5.83"))
        .orElseGet(() -> entries.elements().code("interpretationCode", flag));
  }

  private Xml range(Observation.ObservationReferenceRangeComponent range) {
    String words = Measurement.range(range);
    return Xml.of("referenceRange")
        .add(
            Xml.of("observationRange")
                .add(
                    text("text", words),
                    quantities
                        .range("value", range.getLow(), range.getHigh(), true)
                        .map(value -> value.with("xsi:type", "IVL_PQ"))
                        .orElseGet(() -> text("value", words).with("xsi:type", "ST"))));
  }
}
