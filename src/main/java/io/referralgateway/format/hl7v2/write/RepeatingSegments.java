package io.referralgateway.format.hl7v2.write;

import io.referralgateway.format.hl7v2.Segment;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Helpers for repeating segments. */
final class RepeatingSegments {
  private RepeatingSegments() {}

  /** The segments with set ids from 1. */
  static List<Segment> numbered(Stream<Segment> segments) {
    List<Segment> all = segments.toList();
    return IntStream.range(0, all.size())
        .mapToObj(i -> all.get(i).with(1, String.valueOf(i + 1)))
        .toList();
  }

  static List<Segment> notes(Stream<String> texts) {
    return numbered(
        texts.filter(text -> !text.isBlank()).map(text -> Segment.empty("NTE").with(3, text)));
  }
}
