package io.referralgateway.hl7v2.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.SegmentGroup;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Absent;
import io.referralgateway.referral.Fhir;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.StringType;

/** OBR and OBX as Observations and DocumentReferences. */
final class ResultMapper {
  private static final Set<String> TEXT_TYPES = Set.of("TX", "FT");

  private final Reading reading;
  private Segment obr = Segment.empty("OBR");

  private ResultMapper(Reading reading) {
    this.reading = reading;
  }

  static void map(Reading reading) {
    ResultMapper mapper = new ResultMapper(reading);
    List<SegmentGroup> groups = reading.message.groups("OBR", "OBX");
    int start = 0;
    while (start < groups.size()) {
      int end = start + 1;
      while (end < groups.size() && continues(groups.get(start).head(), groups.get(end).head())) {
        end++;
      }
      if (groups.get(start).name().equals("OBR")) {
        mapper.order(groups.get(start));
      } else {
        mapper.result(groups.subList(start, end));
      }
      start = end;
    }
  }

  /**
   * A letter often comes as one OBX for each line, all alike but for the set id, sub-id and text.
   */
  private static boolean continues(Segment first, Segment next) {
    return Stream.of(first, next)
            .allMatch(obx -> obx.name().equals("OBX") && TEXT_TYPES.contains(typeOf(obx)))
        && IntStream.of(3, 11, 14)
            .allMatch(field -> first.repeats(field).equals(next.repeats(field)));
  }

  private static String typeOf(Segment obx) {
    return obx.get(2).toUpperCase(Locale.ROOT);
  }

  private void order(SegmentGroup group) {
    obr = group.head();
    obr.skip(1);
    reading.note(Texts.labelled("Clinical information: ", obr.text(13)));
    String subject = Codes.words(obr.field(4));
    reading.note(
        Texts.labelled(subject.isEmpty() ? "" : subject + ": ", NoteMapper.textOf(reading, group)));
  }

  private void result(List<SegmentGroup> lines) {
    Segment obx = lines.get(0).head();
    lines.forEach(line -> line.head().skip(1, 4));
    String notes =
        lines.stream()
            .map(line -> NoteMapper.textOf(reading, line))
            .filter(text -> !text.isEmpty())
            .collect(joining("\n"));
    String text = lines.stream().map(line -> line.head().text(5)).collect(joining("\n")).strip();
    if (typeOf(obx).equals("ED") && !obx.field(5).isEmpty()) {
      obx.repeats(5).forEach(value -> document(obx, Attachments.of(value, reading), notes));
    } else if (text.length() > Texts.LONGEST) {
      document(obx, Attachments.ofText(text), notes);
    } else {
      Observation observation = observation(obx);
      observation.setValue(
          text.isEmpty()
              ? null
              : lines.size() > 1
                  ? new StringType(text)
                  : ObservationValues.of(typeOf(obx), obx, reading));
      if (!observation.hasValue()) {
        observation.setDataAbsentReason(
            Fhir.concept("http://terminology.hl7.org/CodeSystem/data-absent-reason", "unknown"));
      }
      Texts.pieces(notes).forEach(piece -> observation.addNote().setText(piece));
      reading.support("observation", observation);
    }
  }

  private Observation observation(Segment obx) {
    Observation observation =
        new Observation().setSubject(reading.patient()).setCode(reading.codes.concept(obx, 3));
    Absent.ifEmpty(observation.getCode());
    observation.setStatus(status(obx));
    reading
        .tables
        .value(Table.OBSERVATION_CATEGORY, obx.get(3))
        .ifPresent(
            category ->
                observation.addCategory(
                    Fhir.concept(
                        "http://terminology.hl7.org/CodeSystem/observation-category", category)));
    if (!obr.get(4).equals(obx.get(3))) {
      observation.addCategory(reading.codes.concept(obr, 4));
    }
    time(obx).ifPresent(observation::setEffective);
    observation.addReferenceRange().setText(Texts.orNull(obx.text(7)));
    obx.repeats(8)
        .forEach(
            flag ->
                observation.addInterpretation(
                    reading.codes.translate(
                        Table.INTERPRETATION,
                        "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation",
                        flag)));
    return observation;
  }

  private void document(Segment obx, Attachment attachment, String notes) {
    DocumentReference document = new DocumentReference().setSubject(reading.patient());
    document.setStatus(
        status(obx) == Observation.ObservationStatus.ENTEREDINERROR
            ? Enumerations.DocumentReferenceStatus.ENTEREDINERROR
            : Enumerations.DocumentReferenceStatus.CURRENT);
    // OBX-3 often names only the display format, and OBR-4 the kind of document.
    CodeableConcept own = reading.codes.concept(obx, 3);
    boolean ownIsCoded = own.getCoding().stream().anyMatch(Coding::hasSystem);
    document.setType(ownIsCoded || obr.field(4).isEmpty() ? own : reading.codes.concept(obr, 4));
    attachment.setTitle(Texts.orNull(Fhir.words(document.getType())));
    time(obx).ifPresent(attachment::setCreationElement);
    document.addContent().setAttachment(attachment);
    reading.note(Texts.labelled("On the attached document: ", notes));
    reading.support("document", document);
  }

  private Observation.ObservationStatus status(Segment obx) {
    return reading
        .codes
        .lookUp(Table.OBSERVATION_STATUS, obx, 11)
        .map(Observation.ObservationStatus::fromCode)
        .orElse(Observation.ObservationStatus.UNKNOWN);
  }

  private Optional<DateTimeType> time(Segment obx) {
    return reading.times.dateTime(obx, 14).or(() -> reading.times.dateTime(obr, 7));
  }
}
