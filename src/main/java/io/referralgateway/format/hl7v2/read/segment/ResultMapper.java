package io.referralgateway.format.hl7v2.read.segment;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.AttachmentMapper;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.DemographicsMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.field.ObservationValueMapper;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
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

  private final MappingContext context;
  private final Segment obr;
  private final List<SegmentGroup> results;
  private final ResultGroups groups;
  private final DocumentMapper documents;
  private final String parent;

  private ResultMapper(MappingContext context, Segment obr, List<SegmentGroup> results) {
    this.context = context;
    this.obr = obr;
    this.results = results;
    this.groups =
        new ResultGroups(
            results.stream().map(SegmentGroup::head).filter(obx -> !isFile(obx)).toList());
    this.documents = new DocumentMapper(context, obr);
    this.parent = parent();
  }

  /** {@code linked} is false for a report, whose results cannot refer to each other. */
  public static void map(MappingContext context, boolean linked) {
    for (List<SegmentGroup> order :
        runs(context.message.groups("OBR", "OBX"), (first, next) -> next.name().equals("OBX"))) {
      boolean ordered = order.get(0).name().equals("OBR");
      if (ordered) {
        order(context, order.get(0));
      }
      new ResultMapper(
              context, order.get(0).first("OBR"), order.subList(ordered ? 1 : 0, order.size()))
          .map(linked);
    }
  }

  /**
   * Splits a list into runs. A new run starts at each group that does not continue the first of the
   * current run.
   */
  private static List<List<SegmentGroup>> runs(
      List<SegmentGroup> groups, BiPredicate<SegmentGroup, SegmentGroup> continuesRun) {
    List<List<SegmentGroup>> runs = new ArrayList<>();
    int start = 0;
    for (int end = 1; end <= groups.size(); end++) {
      if (end == groups.size() || !continuesRun.test(groups.get(start), groups.get(end))) {
        runs.add(groups.subList(start, end));
        start = end;
      }
    }
    return runs;
  }

  private static void order(MappingContext context, SegmentGroup group) {
    Segment obr = group.head();
    obr.skip(1);
    // What is written on a laboratory's order is about its results, and not about the referral.
    Consumer<String> note =
        ServiceMapper.isRequested(context, obr)
            ? text -> context.note(NoteTopic.REQUEST, text)
            : context::note;
    note.accept(Texts.labelled("Clinical information: ", obr.text(13)));
    String subject = context.message.type().isResult() ? "" : CodeMapper.words(obr.field(4));
    note.accept(
        Texts.labelled(subject.isEmpty() ? "" : subject + ": ", NoteMapper.textOf(context, group)));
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
    String name = CodeMapper.words(obr.field(4));
    // Whether two orders have the same name. Their result groups then need more than that name to
    // tell them apart.
    boolean nameIsShared =
        context.message.all("OBR").stream()
                .filter(other -> CodeMapper.words(other.field(4)).equals(name))
                .count()
            > 1;
    groups.finish(
        context,
        nameIsShared
            ? Texts.join(" ", name, "order " + (context.message.all("OBR").indexOf(obr) + 1))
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
            .allMatch(obx -> TEXT_TYPES.contains(ObservationValueMapper.typeOf(obx)))
        && IntStream.of(3, 11, 14)
            .allMatch(field -> first.repeats(field).equals(next.repeats(field)))
        && groups.groupOf(first).equals(groups.groupOf(next));
  }

  private static boolean isFile(Segment obx) {
    return ObservationValueMapper.typeOf(obx).equals("ED") && obx.has(5);
  }

  private void result(List<SegmentGroup> lines) {
    Segment obx = lines.get(0).head();
    String text = lines.stream().map(line -> line.head().text(5)).collect(joining("\n")).strip();
    if (text.length() > Texts.LONGEST) {
      documents.document(lines, AttachmentMapper.ofText(text));
      return;
    }
    List<Type> values =
        lines.size() > 1 && !text.isEmpty()
            ? List.of(new StringType(text))
            : ObservationValueMapper.of(obx, context);
    if (values.isEmpty()) {
      add(lines, observation(lines).setDataAbsentReason(ClinicalCodes.unknownValue()));
    }
    values.forEach(value -> add(lines, observation(lines).setValue(value)));
  }

  private void add(List<SegmentGroup> lines, Observation observation) {
    context.addSupportingInfo("observation", observation);
    groups.add(lines.get(0).head(), observation);
  }

  private Observation observation(List<SegmentGroup> lines) {
    Segment obx = lines.get(0).head();
    Observation observation =
        new Observation().setSubject(context.patient()).setCode(context.codes.concept(obx, 3));
    AbsentValue.ifEmpty(observation.getCode());
    observation.setStatus(status(context, obr, obx, observation.getNote()));
    context
        .tables
        .value(CodeTable.OBSERVATION_CATEGORY, obx.get(3))
        .map(ClinicalCodes::observationCategory)
        .ifPresent(observation::addCategory);
    // A report's OBR-4 and an ORM's name the referral's service, and no kind of result.
    if (!obr.get(4).equals(obx.get(3))
        && !context.message.type().isResult()
        && context.message.type() != MessageType.ORM) {
      observation.addCategory(context.codes.concept(obr, 4));
    }
    time(context, obr, obx).ifPresent(observation::setEffective);
    observation.addReferenceRange().setText(Texts.orNull(obx.text(7)));
    obx.repeats(8)
        .forEach(
            flag ->
                observation.addInterpretation(
                    ClinicalCodes.interpretation(flag.get(1), flag.text(2), context.tables)));
    obx.repeats(16)
        .forEach(observer -> observation.addPerformer(DemographicsMapper.person(observer)));
    observation.setMethod(context.codes.concept(obx, 17)).setBodySite(site(obx));
    NoteMapper.addTo(observation.getNote(), Texts.labelled(Feedback.PART_OF, parent));
    NoteMapper.addTo(observation.getNote(), notes(context, lines));
    return observation;
  }

  /**
   * OBX-20, or else the site of the order's specimen with its side. An Observation has one site, so
   * several are one text.
   */
  private CodeableConcept site(Segment obx) {
    List<Field> sites = obx.repeats(20);
    if (sites.size() == 1) {
      return context.codes.concept(obx, 20);
    }
    Stream<Field> named =
        sites.isEmpty() ? IntStream.of(1, 4, 5).mapToObj(obr.field(15)::part) : sites.stream();
    return new CodeableConcept()
        .setText(Texts.orNull(Texts.joinPresent(", ", named.map(CodeMapper::words))));
  }

  /**
   * The result that this order follows up (OBR-26), such as the organism that its drugs were tried
   * on.
   */
  private String parent() {
    Field link = obr.field(26);
    return link.isEmpty()
        ? ""
        : context.message.all("OBX").stream()
            .filter(
                obx ->
                    link.text(3).isEmpty()
                        && obx.get(3).equals(link.get(1))
                        && obx.get(4).equals(link.get(2)))
            .map(obx -> CodeMapper.words(obx.field(5)))
            .findFirst()
            .orElseGet(
                () ->
                    Texts.first(
                        link.text(3),
                        Texts.join(" ", CodeMapper.words(link.part(1)), link.get(2))));
  }

  /**
   * A result without a status has that of its order, where table 0123 means the same by the code.
   */
  static Observation.ObservationStatus status(
      MappingContext context, Segment obr, Segment obx, List<Annotation> notes) {
    // The answer to an order's question has no status, or the O of "order detail".
    if (context.message.type().isOrder()
        && obx.has(5)
        && obx.get(11).matches("(?i)O?")
        && !obr.get(25).matches("[PCXR]")
        && ServiceMapper.isRequested(context, obr)) {
      return Observation.ObservationStatus.FINAL;
    }
    boolean inherited = !obx.has(11) && obr.get(25).matches("[FPCXR]");
    return context
        .codes
        .status(CodeTable.OBSERVATION_STATUS, inherited ? obr : obx, inherited ? 25 : 11, notes)
        .map(Observation.ObservationStatus::fromCode)
        .orElse(Observation.ObservationStatus.UNKNOWN);
  }

  static Optional<DateTimeType> time(MappingContext context, Segment obr, Segment obx) {
    return context.times.dateTime(obx, 14).or(() -> context.times.dateTime(obr, 7));
  }

  static String notes(MappingContext context, List<SegmentGroup> lines) {
    return lines.stream()
        .map(line -> NoteMapper.textOf(context, line))
        .filter(text -> !text.isEmpty())
        .collect(joining("\n"));
  }
}
