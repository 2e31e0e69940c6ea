package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Measurement;
import io.referralgateway.referral.clinical.Qualifier;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Aspect;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Base64;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Procedure;

/** Results, documents and any other statement as OBX segments, each with its notes. */
final class ResultSegments {
  private final DataTypeWriter values;
  private final Remarks remarks;
  private final List<Segment> segments = new ArrayList<>();
  private final Map<String, Integer> groups = new HashMap<>();
  private int count;

  private ResultSegments(DataTypeWriter values, Remarks remarks) {
    this.values = values;
    this.remarks = remarks;
  }

  /**
   * With {@code packaged} the files travel beside the message, and only what is said of them
   * within.
   */
  static List<Segment> of(
      List<Statement> statements, boolean packaged, DataTypeWriter values, Remarks remarks) {
    ResultSegments results = new ResultSegments(values, remarks);
    Set<String> groups = Statement.groupsOf(statements.stream());
    for (Statement each : statements) {
      boolean grouping = groups.contains(each.key());
      if (each.source() instanceof Observation
          && each.isPlainBut(Effect.PROVISIONAL, Effect.WITHDRAWN)
          && !each.isHeading()
          && !each.has("deleted")) {
        results.result(each);
      } else if (each.isFile() && !packaged) {
        each.files()
            .forEach(
                file -> results.file(file, each, each.remainingWords(Aspect.CODE, Aspect.TIME)));
      } else {
        boolean saidElsewhere =
            each.isOnlyAFile()
                || (grouping
                    && each.standing().isEmpty()
                    && each.remainingWords(Aspect.CODE).isEmpty());
        if (!saidElsewhere) {
          results.inWords(each);
        }
        if (!packaged) {
          each.filesInForce().forEach(file -> results.file(file, each, ""));
        }
      }
    }
    return results.segments;
  }

  /** What a recipient has reported in a step. */
  static List<Segment> of(
      Feedback feedback, boolean packaged, DataTypeWriter values, Remarks remarks) {
    List<Statement> statements = StatementReader.of(feedback);
    ClinicalContent.reportOnFeedback(statements, remarks);
    return of(
        statements.stream().map(ResultSegments::asOutcome).toList(), packaged, values, remarks);
  }

  /**
   * A Procedure that a recipient has completed is an outcome, which has its code in OBX-5 and the
   * rest in a note.
   */
  private static Statement asOutcome(Statement item) {
    if (!(item.source() instanceof Procedure)
        || !item.standing().isEmpty()
        || !item.topic().hasCoding()) {
      return item;
    }
    Observation outcome =
        Feedback.outcome(item.topic().copy())
            .setEffective(item.when() instanceof DateTimeType time ? time : null);
    outcome.addNote().setText(item.remainingWords(Aspect.CODE, Aspect.TIME));
    return StatementReader.alone(outcome);
  }

  /**
   * The PV1 at the end keeps the message's own notes from being read as notes on the last result.
   */
  static List<Segment> underAnOrder(Loinc title, List<Segment> results) {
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

  /**
   * A statement as a text OBX. A receiver files an OBX by its code, so this one has a code that no
   * chart would take for a result.
   */
  private void inWords(Statement statement) {
    String type = statement.source().fhirType();
    remarks.add(type, "HL7 v2 has no segment that says all of it, so it goes as text");
    segments.add(
        obx(Field.of(type, type, "L"))
            .with(2, "TX")
            .with(4, group(statement))
            .with(5, statement.words()));
  }

  /** Each part of a result is an OBX that may be read alone, so each has the result's notes. */
  private void result(Statement statement) {
    String rest = statement.remainingWords(Aspect.CODE, Aspect.VALUE, Aspect.TIME);
    Measurement own = statement.result();
    if (own != null) {
      measurement(own, statement, rest);
    }
    String partOf = Texts.labelled("part of ", Fhir.words(statement.topic()));
    statement
        .components()
        .forEach(part -> measurement(part, statement, Texts.join("; ", partOf, rest)));
  }

  private void measurement(Measurement measurement, Statement statement, String rest) {
    String status = status(statement);
    Map<Boolean, List<CodeableConcept>> coded =
        measurement.flags().stream()
            .collect(Collectors.partitioningBy(flag -> !flag(flag).isEmpty()));
    segments.add(
        new ObxValue(values)
            .into(obx(values.concept(measurement.code())), measurement.value())
            .with(4, group(statement))
            .with(7, ObxValue.range(measurement))
            .with(
                8,
                DataTypeWriter.each(requireNonNull(coded.get(true)), flag -> Field.of(flag(flag))))
            .with(11, status)
            .with(14, DataTypeWriter.time(statement.when())));
    boolean statusSaysAll =
        !statement.is(Effect.WITHDRAWN) && (!status.isEmpty() || statement.has("unknown"));
    boolean absenceSaysMore =
        measurement.value() == null && !Fhir.words(measurement.absence()).equals("unknown");
    note(
        Texts.join(
            "; ",
            statusSaysAll ? "" : statement.standing(),
            absenceSaysMore ? measurement.valueWords() : "",
            Texts.joinPresent(
                ", ", requireNonNull(coded.get(false)).stream().map(Measurement::flag)),
            rest));
  }

  private String flag(CodeableConcept flag) {
    return values.coded(CodeTable.INTERPRETATION, flag).get(1);
  }

  private String status(Statement statement) {
    return values.code(
        CodeTable.OBSERVATION_STATUS,
        statement.qualifiers().stream()
            .map(Qualifier::code)
            .max(Comparator.comparing("entered-in-error"::equals))
            .orElse("final"));
  }

  /** OBX-4 ties together the parts of one result, and the results of one group. */
  private String group(Statement statement) {
    Statement whole = statement.group() != null ? statement.group() : statement;
    return statement.group() == null && statement.components().isEmpty() && !statement.isHeading()
        ? ""
        : String.valueOf(groups.computeIfAbsent(whole.key(), unused -> groups.size() + 1));
  }

  /** A file as an ED. */
  static Field encapsulated(Attachment file, DataTypeWriter values) {
    String media =
        requireNonNullElse(file.getContentType(), "application/octet-stream")
            .replaceFirst("\\s*;.*", "");
    String subtype = values.code(CodeTable.MEDIA_TYPE, media);
    String family = media.startsWith("text/") ? "TEXT" : media.startsWith("image/") ? "IM" : "AP";
    return Field.of(
        "",
        family,
        subtype.isEmpty() ? media : subtype,
        "Base64",
        Base64.getEncoder().encodeToString(file.getData()));
  }

  private void file(Attachment file, Statement statement, String rest) {
    Field what =
        statement.topic().isEmpty()
            ? Field.of("DOCUMENT", requireNonNullElse(file.getTitle(), "Document"), "L")
            : values.concept(statement.topic());
    segments.add(
        obx(what)
            .with(2, "ED")
            .with(5, encapsulated(file, values))
            .with(
                11,
                statement.is(Effect.PROVISIONAL)
                    ? values.code(CodeTable.OBSERVATION_STATUS, "preliminary")
                    : status(statement))
            .with(14, DataTypeWriter.time(file.getCreationElement())));
    note(Texts.join("; ", statement.standing(), rest.equals(what.get(2)) ? "" : rest));
  }

  private void note(String text) {
    if (!text.isEmpty()) {
      segments.add(Segment.empty("NTE").with(3, text));
    }
  }

  private Segment obx(Field what) {
    return Segment.empty("OBX").with(1, String.valueOf(++count)).with(3, what).with(11, "F");
  }
}
