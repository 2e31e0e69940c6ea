package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Patient;

/**
 * Turns ARV and the other fields that restrict a whole message into security labels on all its
 * resources.
 */
public final class LabelMapper {
  private LabelMapper() {}

  /** It is to be called after the other mappers. */
  public static void map(MappingContext context) {
    V2Message message = context.message;
    List<Coding> labels = new ArrayList<>();
    for (Segment arv : message.all("ARV")) {
      arv.skip(1);
      if (arv.get(2).equalsIgnoreCase("D")) {
        arv.skip(arv.filled().toArray());
        continue;
      }
      IntStream.of(3, 7, 8, 9).forEach(field -> labels.addAll(labels(context, arv, field)));
      String why = Texts.joinPresent(", ", arv.repeats(4).stream().map(CodeMapper::words));
      String when = ValueWords.PLAIN.of(context.times.period(arv.field(6), arv.place(6), 1, 2));
      context.note(
          NoteTopic.REQUEST,
          Texts.labelled("Access restriction: ", Texts.join("; ", why, arv.text(5), when)));
    }
    IntStream.of(26, 27, 28)
        .forEach(field -> labels.addAll(labels(context, message.header(), field)));
    message.all("ORC").forEach(orc -> labels.addAll(labels(context, orc, 28)));
    labels.addAll(ifProtected(message.first("PD1"), 12));
    labels.addAll(ifProtected(message.first("PV2"), 22));
    context.resources.all().stream()
        .filter(resource -> resource instanceof Patient || !StatementReader.isNamedOnly(resource))
        .forEach(resource -> SecurityLabels.add(resource, SecurityLabels.restricting(labels)));
  }

  static List<Coding> labels(MappingContext context, Segment segment, int field) {
    return !segment.has(field)
        ? List.of()
        : segment.repeats(field).stream()
            .map(
                value ->
                    SecurityLabels.of(
                        context
                            .tables
                            .value(CodeTable.SECURITY_LABEL, value.get(1))
                            .orElse(Texts.first(value.get(1), value.text(2))),
                        value.text(2)))
            .toList();
  }

  /** For an indicator whose Y asks for protection. */
  static List<Coding> ifProtected(Segment segment, int field) {
    return segment.has(field) && segment.get(field).matches("(?i)Y(ES)?")
        ? List.of(SecurityLabels.of("R", ""))
        : List.of();
  }
}
