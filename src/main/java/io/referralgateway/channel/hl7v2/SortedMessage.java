package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What is to be committed of one message, and what has come of that. Each of several orders is
 * taken or refused on its own, and the message gets one answer.
 */
final class SortedMessage {
  /**
   * {@code isOther} is for an order that is no referral. It waits for a person, but fails no
   * message that has one.
   */
  record Part(Bytes body, String name, List<String> remarks, boolean isOther) {}

  private final V2Input whole;
  private final List<Part> parts;
  private final List<Refusal> refusals = new ArrayList<>();
  private @Nullable Answer answer;
  private int committed;

  private SortedMessage(V2Input whole, List<Part> parts, @Nullable Answer answer) {
    this.whole = whole;
    this.parts = parts;
    this.answer = answer;
  }

  static SortedMessage asItIs(V2Input whole) {
    return new SortedMessage(whole, List.of(new Part(whole.body(), "", List.of(), false)), null);
  }

  static SortedMessage passedOver(V2Input whole, Answer answer) {
    return new SortedMessage(whole, List.of(), answer);
  }

  static SortedMessage cut(V2Input whole, List<Part> parts) {
    return new SortedMessage(
        whole, parts.stream().sorted(Comparator.comparing(part -> !part.isOther())).toList(), null);
  }

  boolean hasNext() {
    return committed < parts.size();
  }

  V2Input next() {
    Part part = parts.get(committed);
    return part.name().isEmpty()
        ? whole
        : whole.ofOrder(
            part.body(),
            new V2Input.Order(
                part.name(),
                part.remarks(),
                committed == parts.size() - 1 && refusals.isEmpty(),
                !part.isOther() && refusals.isEmpty()));
  }

  /** The first refusal is the message's answer, and else the last positive one. */
  void add(CommitResult result) {
    if (parts.get(committed++).isOther() && result.refusal() != null) {
      return;
    }
    answer = refusals.isEmpty() ? result.answer() : answer;
    Optional.ofNullable(result.refusal()).ifPresent(refusals::add);
  }

  Answer answer() {
    return requireNonNull(answer);
  }

  List<Refusal> refusals() {
    return refusals;
  }
}
