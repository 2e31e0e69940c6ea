package io.referralgateway.format.hl7v2.read.segment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.text.Texts;
import java.util.Base64;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Annotation;

/** NTE as notes on the ServiceRequest, or as its reason where NTE-4 says so. */
public final class NoteMapper {
  private static final Pattern BASE64 = Pattern.compile("[A-Za-z0-9+/]{16,}+={0,2}");

  private NoteMapper() {}

  public static void map(MappingContext context) {
    Set<Segment> onThePatient = onThePatient(context.message);
    for (SegmentGroup group : context.message.groups("NTE")) {
      Segment nte = group.head();
      String text = text(context, nte);
      String type = Texts.first(nte.get(4), nte.field(4).get(2));
      Optional<CodeTables.Entry> known = context.tables.entry(CodeTable.NOTE_TYPE, type);
      if (known.filter(entry -> entry.value().equals("reason")).isPresent()) {
        Texts.pieces(text).forEach(piece -> context.request.addReasonCode().setText(piece));
      } else {
        String label = known.map(CodeTables.Entry::display).orElse(CodeMapper.words(nte.field(4)));
        String note = label.isEmpty() ? text : Texts.labelled(label + ": ", text);
        if (onThePatient.contains(nte)) {
          context.note(note);
        } else {
          context.note(NoteTopic.REQUEST, note);
        }
      }
    }
  }

  /**
   * The notes between an order's PID and its ORC are from the chart, such as a list of all drugs.
   */
  private static Set<Segment> onThePatient(V2Message message) {
    return !message.type().isOrder()
        ? Set.of()
        : message.segments().stream()
            .takeWhile(segment -> !segment.name().matches("ORC|OBR"))
            .dropWhile(segment -> !segment.name().equals("PID"))
            .collect(Collectors.toSet());
  }

  /** The notes on an order or a result, one to a line. */
  public static String textOf(MappingContext context, SegmentGroup group) {
    return group.members("NTE").stream()
        .map(nte -> text(context, nte))
        .collect(joining("\n"))
        .strip();
  }

  private static String text(MappingContext context, Segment nte) {
    nte.skip(1, 2);
    String text = nte.text(3);
    Optional<String> decoded = decoded(text);
    if (decoded.isPresent()) {
      context.remarks.add("NTE-3", "the text was base64, and is decoded");
    }
    return decoded.orElse(text);
  }

  /**
   * Some EMRs encode every note without saying so. A long word that is base64 and decodes to
   * several words of readable UTF-8 does not happen by chance.
   */
  private static Optional<String> decoded(String text) {
    if (text.length() % 4 != 0 || !BASE64.matcher(text).matches()) {
      return Optional.empty();
    }
    return Texts.decodeStrictly(Base64.getDecoder().decode(text), UTF_8)
        .map(decoded -> decoded.replace("\r\n", "\n").strip())
        .filter(
            words ->
                words.contains(" ")
                    && words
                        .chars()
                        .noneMatch(c -> Character.isISOControl(c) && c != '\n' && c != '\t'));
  }

  static void addTo(List<Annotation> notes, String text) {
    Texts.pieces(text).forEach(piece -> notes.add(new Annotation().setText(piece)));
  }

  /** Adds a part of a statement that FHIR has no element for. */
  static void addPart(List<Annotation> notes, String text) {
    Texts.pieces(text).forEach(piece -> notes.add(NoteTopic.STATEMENT.note(piece)));
  }

  /**
   * Leaves out a statement that its action code deletes. Its notes stay, since they may be the
   * message's own.
   */
  static void leaveOutDeleted(MappingContext context, SegmentGroup group, int actionField) {
    group.head().skip(group.head().filled().toArray());
    context.note(textOf(context, group));
    context.remarks.add(
        group.head().place(actionField), "the action code deletes one, so it is left out");
  }
}
