package io.referralgateway.hl7v2.write;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.hl7v2.Field;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Loinc;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** Results, documents and any other supporting resource as an OBR with its OBX segments. */
final class ResultSegments {

  private final Values values;
  private final ResourceSet resources;
  private final Remarks remarks;
  private final List<Segment> segments = new ArrayList<>();
  private int count;

  private ResultSegments(Values values, ResourceSet resources, Remarks remarks) {
    this.values = values;
    this.resources = resources;
    this.remarks = remarks;
  }

  /**
   * The PV1 at the end keeps the message's own notes from being read as notes on the last result.
   */
  static List<Segment> of(
      List<Resource> items, Loinc title, Values values, ResourceSet resources, Remarks remarks) {
    List<Segment> results = observations(items, values, resources, remarks);
    if (results.isEmpty()) {
      return List.of();
    }
    return Stream.of(
            Stream.of(
                Segment.empty("OBR").with(1, "1").with(4, title.code(), title.display(), "LN")),
            results.stream(),
            Stream.of(Segment.empty("PV1").with(1, "1").with(2, "N")))
        .flatMap(Function.identity())
        .toList();
  }

  /** The OBX segments alone, with their notes. */
  static List<Segment> observations(
      List<Resource> items, Values values, ResourceSet resources, Remarks remarks) {
    ResultSegments results = new ResultSegments(values, resources, remarks);
    items.forEach(results::add);
    return results.segments;
  }

  private void add(Resource item) {
    if (item instanceof Observation observation) {
      if (observation.hasValue() || !observation.hasComponent()) {
        segments.add(
            result(observation, observation.getCode(), observation.getValue())
                .with(
                    7,
                    Values.text(
                        observation.hasReferenceRange()
                            ? observation.getReferenceRangeFirstRep().getText()
                            : null))
                .with(
                    8,
                    Values.each(
                        observation.getInterpretation(),
                        flag -> Field.of(values.coded(Table.INTERPRETATION, flag).get(1)))));
      }
      observation
          .getComponent()
          .forEach(part -> segments.add(result(observation, part.getCode(), part.getValue())));
      observation
          .getNote()
          .forEach(note -> segments.add(Segment.empty("NTE").with(3, Values.text(note.getText()))));
    } else if (item instanceof DocumentReference document) {
      document
          .getContent()
          .forEach(content -> attachment(content.getAttachment(), document.getType()));
    } else {
      remarks.add(item.fhirType(), "HL7 v2 has no segment for it, so it goes as text");
      segments.add(
          obx("TX", Field.of(item.fhirType(), item.fhirType(), "L"))
              .with(5, Summaries.of(item, resources)));
      if (item instanceof DiagnosticReport report) {
        report.getPresentedForm().forEach(form -> attachment(form, report.getCode()));
      }
    }
  }

  private Segment result(Observation observation, CodeableConcept code, @Nullable Type value) {
    Field what = values.concept(code);
    Segment obx;
    if (value instanceof Quantity quantity && quantity.getValue() != null) {
      String number = quantity.getValue().toPlainString();
      obx =
          (quantity.getComparator() == null
                  ? obx("NM", what).with(5, number)
                  : obx("SN", what).with(5, quantity.getComparator().toCode(), number))
              .with(6, unit(quantity));
    } else if (value instanceof CodeableConcept concept) {
      obx = obx("CE", what).with(5, values.concept(concept));
    } else if (value instanceof DateTimeType time) {
      obx = obx("TS", what).with(5, Values.time(time));
    } else {
      obx = obx("TX", what).with(5, Summaries.value(value));
    }
    String status = values.code(Table.OBSERVATION_STATUS, observation.getStatusElement());
    return obx.with(11, status).with(14, Values.time(observation.getEffective()));
  }

  private static Field unit(Quantity quantity) {
    return "http://unitsofmeasure.org".equals(quantity.getSystem()) && quantity.hasCode()
        ? Field.of(quantity.getCode(), Values.text(quantity.getUnit()), "UCUM")
        : Field.of(Values.text(quantity.getUnit()));
  }

  private void attachment(Attachment attachment, CodeableConcept type) {
    Field what =
        type.isEmpty()
            ? Field.of("DOCUMENT", requireNonNullElse(attachment.getTitle(), "Document"), "L")
            : values.concept(type);
    if (attachment.getData() == null) {
      segments.add(obx("TX", what).with(5, Values.text(attachment.getUrl())));
      return;
    }
    String media =
        requireNonNullElse(attachment.getContentType(), "application/octet-stream")
            .replaceFirst("\\s*;.*", "");
    String subtype = values.code(Table.MEDIA_TYPE, media);
    String family = media.startsWith("text/") ? "TEXT" : media.startsWith("image/") ? "IM" : "AP";
    segments.add(
        obx("ED", what)
            .with(
                5,
                "",
                family,
                subtype.isEmpty() ? media : subtype,
                "Base64",
                Base64.getEncoder().encodeToString(attachment.getData()))
            .with(14, Values.time(attachment.getCreationElement())));
  }

  private Segment obx(String type, Field what) {
    return Segment.empty("OBX")
        .with(1, String.valueOf(++count))
        .with(2, type)
        .with(3, what)
        .with(11, "F");
  }
}
