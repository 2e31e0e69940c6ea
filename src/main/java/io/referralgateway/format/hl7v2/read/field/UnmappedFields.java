package io.referralgateway.format.hl7v2.read.field;

import com.google.common.primitives.Ints;
import io.referralgateway.format.hl7v2.AsSent;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reports the segments, fields and components of a message that no mapper has read. */
public final class UnmappedFields {
  /** Segments that are about the transfer and not about the referral. */
  private static final Set<String> ENVELOPE = Set.of("MSH", "SFT", "UAC", "EVN", AsSent.SEGMENT);

  private final Set<String> parts = new LinkedHashSet<>();

  /**
   * Notes the components of a value that are filled and are none of those that were {@code read}.
   */
  void components(Field value, String place, int... read) {
    IntStream.rangeClosed(1, value.components().size())
        .filter(component -> !Ints.contains(read, component) && !value.part(component).isEmpty())
        .forEach(component -> parts.add(place + "." + component));
  }

  /** The first of a field's values, where FHIR has room for one. */
  public <T> Optional<T> first(List<T> values, String place) {
    if (values.size() > 1) {
      parts.add(place + " after its first repetition");
    }
    return values.stream().findFirst();
  }

  /** {@code identifying} are segments that only say which referral the message is about. */
  public void report(V2Message message, Set<String> identifying, Remarks remarks) {
    Set<String> places = new LinkedHashSet<>();
    for (Segment segment : message.segments()) {
      if (!ENVELOPE.contains(segment.name())
          && !identifying.contains(segment.name())
          && segment.filled().findAny().isPresent()) {
        (segment.wasRead() ? segment.unread() : Stream.of(segment.name())).forEach(places::add);
      }
    }
    places.addAll(parts);
    if (!places.isEmpty()) {
      remarks.add("not mapped", String.join(", ", places));
    }
  }
}
