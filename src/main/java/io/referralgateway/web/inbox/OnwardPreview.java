package io.referralgateway.web.inbox;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.partner.Partner;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.ReferralSummary;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * What the next recipient will get, as the gate gives it.
 *
 * @param leftBehind what the sender's own page shows, and the next recipient's will not
 * @param digest the same only while the very same would be sent
 */
public record OnwardPreview(
    String recipient, ReferralSummary summary, List<String> leftBehind, String digest) {
  static OnwardPreview of(
      Partner recipient, ReferralSummary own, ReferralSummary next, String digest) {
    Set<String> arriving = contents(next).collect(toSet());
    return new OnwardPreview(
        recipient.name(),
        next,
        contents(own).filter(line -> !arriving.contains(line)).distinct().toList(),
        digest);
  }

  /** The parties, the number and the date are the new referral's own. */
  private static Stream<String> contents(ReferralSummary summary) {
    return Stream.of(
            summary.documents().stream()
                .map(
                    file ->
                        "The document \"%s\" (%s, %s)"
                            .formatted(file.title(), file.kind(), NumberWords.size(file.size()))),
            summary.notes().stream().map(note -> "The note: " + note),
            Stream.concat(
                    summary.patient().stream(),
                    summary.request().stream()
                        .filter(fact -> fact.label().matches("Reason|Other providers")))
                .flatMap(fact -> fact.value().lines().map(line -> fact.label() + ": " + line)),
            summary.health().stream().flatMap(group -> group.lines().stream()))
        .flatMap(Function.identity());
  }
}
