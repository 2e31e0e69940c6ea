package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.Attachments;
import io.referralgateway.format.hl7v2.read.field.Codes;
import io.referralgateway.format.hl7v2.read.field.Demographics;
import io.referralgateway.format.hl7v2.read.field.ObservationValues;
import io.referralgateway.format.hl7v2.read.field.Reading;
import io.referralgateway.format.mapping.Table;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Absent;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** One OBR with its OBX segments as Observations and DocumentReferences. */
public final class ResultMapper {
  private static final Set<String> TEXT_TYPES = Set.of("TX", "FT");

  private final Reading reading;
  private final Segment obr;
  private final List<SegmentGroup> results;
  private final ResultGroups groups;
  private final DocumentMapper documents;
  private final String parent;

  private ResultMapper(Reading reading, Segment obr, List<SegmentGroup> results) {
    this.reading = reading;
    this.obr = obr;
    this.results = results;
    this.groups =
        new ResultGroups(
            results.stream().map(SegmentGroup::head).filter(obx -> !isFile(obx)).toList());
    this.documents = new DocumentMapper(reading, obr);
    this.parent = parent();
  }

  /** {@code linked} is false for a report, whose results cannot refer to each other. */
  public static void map(Reading reading, boolean linked) {
    for (List<SegmentGroup> order :
        runs(reading.message.groups("OBR", "OBX"), (first, next) -> next.name().equals("OBX"))) {
      boolean ordered = order.get(0).name().equals("OBR");
      if (ordered) {
        order(reading, order.get(0));
      }
      new ResultMapper(
              reading, order.get(0).first("OBR"), order.subList(ordered ? 1 : 0, order.size()))
          .map(linked);
    }
  }

  /** Cuts a list before each group that does not go on from the first of its run. */
  private static List<List<SegmentGroup>> runs(
      List<SegmentGroup> groups, BiPredicate<SegmentGroup, SegmentGroup> goesOn) {
    List<List<SegmentGroup>> runs = new ArrayList<>();
    int start = 0;
    for (int end = 1; end <= groups.size(); end++) {
      if (end == groups.size() || !goesOn.test(groups.get(start), groups.get(end))) {
        runs.add(groups.subList(start, end));
        start = end;
      }
    }
    return runs;
  }

  private static void order(Reading reading, SegmentGroup group) {
    Segment obr = group.head();
    obr.skip(1);
    reading.note(Texts.labelled("Clinical information: ", obr.text(13)));
    String subject = Codes.words(obr.field(4));
    reading.note(
        Texts.labelled(subject.isEmpty() ? "" : subject + ": ", NoteMapper.textOf(reading, group)));
  }

  private void map(boolean linked) {
    results.forEach(each -> each.head().skip(1, 2, 4));
    for (List<SegmentGroup> run :
        runs(results, (first, next) -> continues(first.head(), next.head()))) {
      if (isFile(run.get(0).head())) {
        documents.files(run);
      } else {
        result(run);
      }
    }
    String name = Codes.words(obr.field(4));
    // Two orders may have one name, and then their groups would.
    boolean nameIsShared =
        reading.message.all("OBR").stream()
                .filter(other -> Codes.words(other.field(4)).equals(name))
                .count()
            > 1;
    groups.finish(
        reading,
        nameIsShared
            ? Texts.join(" ", name, "order " + (reading.message.all("OBR").indexOf(obr) + 1))
            : name,
        linked);
  }

  /**
   * A letter often comes as one OBX for each line, all alike but for the set id, sub-id and text.
   */
  private boolean continues(Segment first, Segment next) {
    if (isFile(first) && isFile(next)) {
      return first.repeats(3).equals(next.repeats(3));
    }
    return Stream.of(first, next)
            .allMatch(obx -> TEXT_TYPES.contains(ObservationValues.typeOf(obx)))
        && IntStream.of(3, 11, 14)
            .allMatch(field -> first.repeats(field).equals(next.repeats(field)))
        && groups.groupOf(first).equals(groups.groupOf(next));
  }

  private static boolean isFile(Segment obx) {
    return ObservationValues.typeOf(obx).equals("ED") && obx.has(5);
  }

  private void result(List<SegmentGroup> lines) {
    Segment obx = lines.get(0).head();
    String text = lines.stream().map(line -> line.head().text(5)).collect(joining("\n")).strip();
    if (text.length() > Texts.LONGEST) {
      documents.document(lines, Attachments.ofText(text));
      return;
    }
    List<Type> values =
        lines.size() > 1 && !text.isEmpty()
            ? List.of(new StringType(text))
            : ObservationValues.of(obx, reading);
    if (values.isEmpty()) {
      add(lines, observation(lines).setDataAbsentReason(ClinicalCodes.unknownValue()));
    }
    values.forEach(value -> add(lines, observation(lines).setValue(value)));
  }

  private void add(List<SegmentGroup> lines, Observation observation) {
    reading.support("observation", observation);
    groups.add(lines.get(0).head(), observation);
  }

  private Observation observation(List<SegmentGroup> lines) {
    Segment obx = lines.get(0).head();
    Observation observation =
        new Observation().setSubject(reading.patient()).setCode(reading.codes.concept(obx, 3));
    Absent.ifEmpty(observation.getCode());
    observation.setStatus(status(reading, obr, obx, observation.getNote()));
    reading
        .tables
        .value(Table.OBSERVATION_CATEGORY, obx.get(3))
        .map(ClinicalCodes::observationCategory)
        .ifPresent(observation::addCategory);
    if (!obr.get(4).equals(obx.get(3))) {
      observation.addCategory(reading.codes.concept(obr, 4));
    }
    time(reading, obr, obx).ifPresent(observation::setEffective);
    observation.addReferenceRange().setText(Texts.orNull(obx.text(7)));
    obx.repeats(8)
        .forEach(
            flag ->
                observation.addInterpretation(
                    ClinicalCodes.interpretation(flag.get(1), flag.text(2), reading.tables)));
    obx.repeats(16).forEach(observer -> observation.addPerformer(Demographics.person(observer)));
    observation.setMethod(reading.codes.concept(obx, 17)).setBodySite(site(obx));
    NoteMapper.addTo(observation.getNote(), Texts.labelled(Feedback.PART_OF, parent));
    NoteMapper.addTo(observation.getNote(), notes(reading, lines));
    return observation;
  }

  /**
   * OBX-20, or else the site of the order's specimen with its side. An Observation has one site, so
   * several are one text.
   */
  private CodeableConcept site(Segment obx) {
    List<Field> sites = obx.repeats(20);
    if (sites.size() == 1) {
      return reading.codes.concept(obx, 20);
    }
    Stream<Field> named =
        sites.isEmpty() ? IntStream.of(1, 4, 5).mapToObj(obr.field(15)::part) : sites.stream();
    return new CodeableConcept()
        .setText(Texts.orNull(Texts.joinPresent(", ", named.map(Codes::words))));
  }

  /**
   * The result that this order follows up (OBR-26), such as the organism that its drugs were tried
   * on.
   */
  private String parent() {
    Field link = obr.field(26);
    return link.isEmpty()
        ? ""
        : reading.message.all("OBX").stream()
            .filter(
                obx ->
                    link.text(3).isEmpty()
                        && obx.get(3).equals(link.get(1))
                        && obx.get(4).equals(link.get(2)))
            .map(obx -> Codes.words(obx.field(5)))
            .findFirst()
            .orElseGet(
                () ->
                    Texts.first(
                        link.text(3), Texts.join(" ", Codes.words(link.part(1)), link.get(2))));
  }

  /**
   * A result without a status has that of its order, where table 0123 means the same by the code.
   */
  static Observation.ObservationStatus status(
      Reading reading, Segment obr, Segment obx, List<Annotation> notes) {
    boolean inherited = !obx.has(11) && obr.get(25).matches("[FPCXR]");
    return reading
        .codes
        .status(Table.OBSERVATION_STATUS, inherited ? obr : obx, inherited ? 25 : 11, notes)
        .map(Observation.ObservationStatus::fromCode)
        .orElse(Observation.ObservationStatus.UNKNOWN);
  }

  static Optional<DateTimeType> time(Reading reading, Segment obr, Segment obx) {
    return reading.times.dateTime(obx, 14).or(() -> reading.times.dateTime(obr, 7));
  }

  static String notes(Reading reading, List<SegmentGroup> lines) {
    return lines.stream()
        .map(line -> NoteMapper.textOf(reading, line))
        .filter(text -> !text.isEmpty())
        .collect(joining("\n"));
  }
}
