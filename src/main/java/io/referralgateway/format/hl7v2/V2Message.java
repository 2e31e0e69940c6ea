package io.referralgateway.format.hl7v2;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * A message as its segments, the first of which is MSH. Segments are found by name and not by their
 * place in a message structure, because senders leave out, add and reorder them.
 */
public record V2Message(List<Segment> segments) {
  public Segment header() {
    return segments.get(0);
  }

  public String type() {
    return header().field(9).get(1).toUpperCase(Locale.ROOT);
  }

  public String trigger() {
    return header().field(9).get(2).toUpperCase(Locale.ROOT);
  }

  public String controlId() {
    return header().field(10).text();
  }

  public String version() {
    return header().get(12);
  }

  /** The field in which a message of this type has the referrer's id for the referral. */
  public String referralNumberPlace() {
    return switch (type()) {
      case "OMG", "OSU" -> "ORC-2";
      case "SIU" -> "SCH-26";
      default -> "RF1-6";
    };
  }

  public Field referralNumber() {
    String place = referralNumberPlace();
    return first(place.substring(0, 3)).field(Integer.parseInt(place.substring(4)));
  }

  /** The ORC and TQ1 of a drug are not among them, since they say nothing of the referral. */
  public List<Segment> all(String name) {
    Stream<Segment> own =
        name.equals("ORC") || name.equals("TQ1")
            ? groups().stream()
                .filter(group -> !group.name().equals(SegmentGroup.DRUG_ORDER))
                .flatMap(SegmentGroup::segments)
            : segments.stream();
    return own.filter(segment -> segment.name().equals(name)).toList();
  }

  /** The first segment of that name, or an empty one. */
  public Segment first(String name) {
    List<Segment> all = all(name);
    return all.isEmpty() ? Segment.empty(name) : all.get(0);
  }

  public List<SegmentGroup> groups() {
    return SegmentGroup.of(segments);
  }

  /**
   * The groups headed by any of these segments. For NTE, that is the notes on the message itself.
   */
  public List<SegmentGroup> groups(String... heads) {
    return groups().stream().filter(group -> Arrays.asList(heads).contains(group.name())).toList();
  }

  public V2Message withHeader(Segment header) {
    return new V2Message(Stream.concat(Stream.of(header), segments.stream().skip(1)).toList());
  }
}
