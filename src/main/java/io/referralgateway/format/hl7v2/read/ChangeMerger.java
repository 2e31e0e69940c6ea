package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.ProviderRole;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Lays a change (I13) over the request so far. In MSH, RF1 and PID a blank field changes nothing
 * and "" clears the value. Repeating segments are snapshots (chapter 2, section 2.10.4): those of a
 * kind that the change has replace all earlier ones of that kind, and other kinds stay. A segment
 * with an action code (IAM, PRB, GOL, a drug's ORC) replaces only the one with its id.
 */
public final class ChangeMerger {
  private static final List<String> SINGLE = List.of("MSH", "RF1", "PID");

  private ChangeMerger() {}

  public static V2Message apply(V2Message earlier, V2Message change, CodeTables tables) {
    List<SegmentGroup> stated = repeating(change).filter(group -> !isPlaceholder(group)).toList();
    Set<String> replaced =
        stated.stream().map(group -> kind(group, tables)).collect(Collectors.toSet());
    Stream<SegmentGroup> kept =
        repeating(earlier).filter(group -> !replaced.contains(kind(group, tables)));

    List<Segment> segments = new ArrayList<>();
    SINGLE.forEach(name -> segments.add(earlier.first(name).updatedBy(change.first(name))));
    // The first message's control id and time are kept. Otherwise every change would differ from
    // the request, even one that changes nothing.
    segments.set(0, segments.get(0).with(7, earlier.header().repeats(7)));
    segments.set(1, segments.get(1).with(6, ReferralNumber.of(earlier, new Remarks()).id()));
    // The message's own notes go first: behind an OBX they would read as notes on that result.
    Stream.concat(kept, stated.stream())
        .sorted(Comparator.comparing(group -> !group.name().equals("NTE")))
        .flatMap(SegmentGroup::segments)
        .forEach(segments::add);
    return new V2Message(List.copyOf(segments));
  }

  /**
   * Lays a change that has no OBR over an order. Its ORC is laid over the order's, and its
   * diagnoses replace the earlier ones. It can hardly repeat the order's notes and results, so its
   * own are added.
   */
  static V2Message applyToOrder(V2Message earlier, V2Message change, CodeTables tables) {
    Segment orc = earlier.first("ORC");
    Segment stated = change.first("ORC").with(1, orc.repeats(1)).with(2, orc.repeats(2));
    Set<String> own =
        earlier.all("NTE").stream().map(nte -> nte.text(3)).collect(Collectors.toSet());
    List<SegmentGroup> added =
        repeating(change)
            .filter(
                group ->
                    !group.name().equals("ORC")
                        && !(group.name().equals("NTE") && own.contains(group.head().text(3))))
            .toList();
    Set<String> replaced =
        added.stream()
            .map(group -> kind(group, tables))
            .filter(kind -> !kind.matches("NTE|OBX"))
            .collect(Collectors.toSet());
    List<Segment> segments = new ArrayList<>();
    earlier.groups().stream()
        .filter(group -> !replaced.contains(kind(group, tables)))
        .flatMap(SegmentGroup::segments)
        .forEach(
            segment ->
                segments.add(
                    segment.equals(orc)
                        ? orc.updatedBy(stated)
                        : segment.name().equals("PID")
                            ? segment.updatedBy(change.first("PID"))
                            : segment));
    // The empty segment keeps a note from being read as one on the last result.
    segments.add(Segment.empty("BLG"));
    added.stream().flatMap(SegmentGroup::segments).forEach(segments::add);
    return new V2Message(List.copyOf(segments));
  }

  private static Stream<SegmentGroup> repeating(V2Message message) {
    return message.groups().stream().filter(group -> !SINGLE.contains(group.name()));
  }

  /** The standard demands a PRD, so senders with nothing to change send one with only its role. */
  private static boolean isPlaceholder(SegmentGroup group) {
    return group.name().equals("PRD")
        && group.members().isEmpty()
        && group.head().filled().allMatch(field -> field == 1);
  }

  private static String kind(SegmentGroup group, CodeTables tables) {
    return switch (group.name()) {
      case "PRD" -> "PRD " + ProviderRole.of(group.head(), tables);
      case "OBR" -> "OBX";
      case "IAM" -> "IAM " + Texts.first(group.head().get(7), group.head().field(3).text());
      case "PRB", "GOL" ->
          group.name() + " " + Texts.first(group.head().get(4), group.head().field(3).text());
      case SegmentGroup.DRUG_ORDER ->
          "RXO "
              + Texts.first(
                  group.first("ORC").get(2),
                  group.first("RXE").field(2).text(),
                  group.first("RXO").field(1).text());
      default -> group.name();
    };
  }
}
