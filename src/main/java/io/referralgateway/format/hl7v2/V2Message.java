package io.referralgateway.format.hl7v2;

import com.google.common.collect.Iterables;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * A message as its segments, the first of which is MSH. Segments are found by name and not by their
 * place in a message structure, because senders leave out, add and reorder them.
 */
public record V2Message(List<Segment> segments) {
  public Segment header() {
    return segments.get(0);
  }

  public MessageType type() {
    return MessageType.of(typeCode());
  }

  /** MSH-9.1, also of a type that is not known. */
  public String typeCode() {
    return header().field(9).get(1).toUpperCase(Locale.ROOT);
  }

  public String trigger() {
    return header().field(9).get(2).toUpperCase(Locale.ROOT);
  }

  public boolean updatesPatient() {
    return type() == MessageType.ADT && trigger().matches("A08|A31");
  }

  public String controlId() {
    return header().field(10).text();
  }

  public String version() {
    return header().get(12);
  }

  /** The field in which a message of this type has the referrer's id for the referral. */
  public String referralNumberPlace() {
    return type().numberPlaces().stream()
        .filter(place -> !at(place).get(1).isEmpty())
        .findFirst()
        .orElseGet(() -> Iterables.getFirst(type().numberPlaces(), "RF1-6"));
  }

  public Field referralNumber() {
    return at(referralNumberPlace());
  }

  private Field at(String place) {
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

  /** The message with each segment of that name changed. */
  public V2Message with(String name, UnaryOperator<Segment> change) {
    return new V2Message(
        segments.stream()
            .map(segment -> segment.name().equals(name) ? change.apply(segment) : segment)
            .toList());
  }

  public V2Message without(String name) {
    return new V2Message(
        segments.stream().filter(segment -> !segment.name().equals(name)).toList());
  }

  public V2Message plus(List<Segment> more) {
    return new V2Message(Stream.concat(segments.stream(), more.stream()).toList());
  }
}
