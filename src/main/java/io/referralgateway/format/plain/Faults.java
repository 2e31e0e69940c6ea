package io.referralgateway.format.plain;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * What is wrong with one message. A reader notes each fault and goes on, so that its sender learns
 * of all at once.
 */
public final class Faults {
  /** {@code field} is a key as the sender has written it, or empty for the whole message. */
  public record Fault(String field, String detail) {
    public String words() {
      return Texts.join(": ", field, detail);
    }
  }

  private static final int MOST = 20;
  private final Map<String, String> details = new LinkedHashMap<>();

  /** A field keeps its first fault. */
  public void add(String field, String detail) {
    if (details.size() < MOST) {
      details.putIfAbsent(field, detail);
    }
  }

  public void add(PlainField field, String detail) {
    add(field.key(), detail);
  }

  /** Notes the fault unless the condition holds, and gives the condition. */
  @CanIgnoreReturnValue
  public boolean require(boolean condition, PlainField field, String otherwise) {
    if (!condition) {
      add(field, otherwise);
    }
    return condition;
  }

  public List<Fault> all() {
    return details.entrySet().stream()
        .map(each -> new Fault(each.getKey(), each.getValue()))
        .toList();
  }

  /**
   * A key of the sender's own making may be anything, so it is never the refusal's field, which is
   * logged.
   */
  public void refuseAny() {
    if (details.isEmpty()) {
      return;
    }
    Fault first = all().get(0);
    String words = all().stream().map(Fault::words).collect(joining(". "));
    throw PlainField.withKey(first.field()).isPresent()
        ? new Refusal(
            Refusal.Kind.INVALID_VALUE, first.field(), words.substring(first.field().length() + 2))
        : new Refusal(Refusal.Kind.INVALID_VALUE, words);
  }
}
