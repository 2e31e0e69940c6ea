package io.referralgateway.format.hl7v2;

import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Cuts a message into its lines. A line is one OBR, or one ORC that has none, with the diagnoses,
 * notes and results that follow it.
 */
public final class OrderLines {
  /** These are about the patient, wherever they stand. */
  private static final Set<String> OF_THE_PATIENT =
      Set.of(
          "PID",
          "PD1",
          "NK1",
          "PV1",
          "PV2",
          "IN1",
          "IN2",
          "IN3",
          "GT1",
          "AL1",
          "IAM",
          "ARV",
          "MRG",
          AsSent.SEGMENT);

  /** Before the first of several orders, these cannot be told to be any one's own. */
  private static final Set<String> OF_THE_VISIT = Set.of("DG1", "OBX", "PR1");

  /**
   * One line.
   *
   * @param patient the header and all that is about the patient
   * @param common its ORC, with what stands between that and the first OBR
   */
  public record Line(
      List<SegmentGroup> patient, List<SegmentGroup> common, List<SegmentGroup> own) {
    Segment orc() {
      return common.isEmpty() ? Segment.empty("ORC") : common.get(0).head();
    }

    String number() {
      return Texts.first(
          orc().field(2).text(), own.isEmpty() ? "" : own.get(0).head().field(2).text());
    }
  }

  private final MessageType type;
  private final List<Line> lines = new ArrayList<>();
  private List<SegmentGroup> patient = new ArrayList<>();
  private @Nullable Line open;

  private OrderLines(MessageType type) {
    this.type = type;
  }

  /**
   * The lines of each order. Those with one number and one control code are one order, and a result
   * without a number belongs to the order before it.
   */
  public static List<List<Line>> byOrder(V2Message message, MessageType type) {
    OrderLines cut = new OrderLines(type);
    message.groups().forEach(cut::add);
    Map<List<Object>, List<Line>> orders = new LinkedHashMap<>();
    List<Object> key = List.of();
    for (Line line : cut.lines) {
      Object pid =
          line.patient().stream()
              .map(SegmentGroup::head)
              .filter(head -> head.name().equals("PID"))
              .findFirst()
              .<Object>map(head -> head)
              .orElse("");
      if (!line.number().isEmpty()) {
        key = List.of(pid, line.number(), type.isResult() ? "" : line.orc().get(1));
      } else if (!type.isResult() || key.isEmpty() || !key.get(0).equals(pid)) {
        key = List.of(pid, orders.size());
      }
      orders.computeIfAbsent(key, unused -> new ArrayList<>()).add(line);
    }
    return List.copyOf(orders.values());
  }

  /** A message with only these lines, which are of one patient. */
  public static V2Message messageOf(List<Line> lines) {
    List<SegmentGroup> groups = new ArrayList<>(lines.get(0).patient());
    groups.removeIf(group -> OF_THE_VISIT.contains(group.name()));
    Segment orc = null;
    for (Line line : lines) {
      if (!line.orc().equals(orc)) {
        groups.addAll(line.common());
      }
      orc = line.orc();
      groups.addAll(line.own());
    }
    return new V2Message(groups.stream().flatMap(SegmentGroup::segments).toList());
  }

  /** The names of the segments that {@link #messageOf} leaves out. */
  public static List<String> leftOut(Line line) {
    return line.patient().stream()
        .map(SegmentGroup::name)
        .filter(OF_THE_VISIT::contains)
        .distinct()
        .toList();
  }

  private void add(SegmentGroup group) {
    if (group.name().equals("PID")
        && type.isResult()
        && open != null
        && patient.stream().anyMatch(each -> each.name().equals("PID"))) {
      patient = new ArrayList<>(patient.subList(0, 1));
      open = null;
    }
    if (beginsOrder(group)) {
      begin(new ArrayList<>(List.of(group)), List.of());
    } else if (group.name().equals("OBR") && open != null && open.own().isEmpty()) {
      open.own().add(group);
    } else if (group.name().equals("OBR") && (open == null || type != MessageType.OMG)) {
      begin(
          open == null || (type.isResult() && group.head().has(2)) ? List.of() : open.common(),
          List.of(group));
    } else if (open == null || OF_THE_PATIENT.contains(group.name())) {
      patient.add(group);
    } else {
      (open.own().isEmpty() ? open.common() : open.own()).add(group);
    }
  }

  /**
   * In an OMG, a drug's ORC and that of an earlier result tell of the patient, and order nothing.
   */
  private boolean beginsOrder(SegmentGroup group) {
    return group.head().name().equals("ORC")
        && (type != MessageType.OMG
            || (group.name().equals("ORC")
                && (open == null || !group.head().get(1).matches("(?i)PR|RE"))));
  }

  private void begin(List<SegmentGroup> common, List<SegmentGroup> own) {
    open = new Line(patient, common, new ArrayList<>(own));
    lines.add(open);
  }
}
