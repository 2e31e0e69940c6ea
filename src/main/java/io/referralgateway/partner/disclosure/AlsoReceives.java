package io.referralgateway.partner.disclosure;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** What {@code also-receives} can allow besides the items of the use cases' table. */
public enum AlsoReceives {
  COVERAGE,
  /** Files other than a C-CDA or a message, which hold a whole chart. */
  ATTACHMENTS,
  ORIGINAL_DOCUMENT,
  /** The free text on the results, allergies and other statements that are allowed. */
  COMMENTS,
  /** Race, ethnicity, birth sex and marital status. */
  DEMOGRAPHICS,
  /** What is allowed otherwise, though it is labelled restricted. */
  RESTRICTED;

  public String word() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  public static Optional<AlsoReceives> named(String word) {
    return Arrays.stream(values()).filter(each -> each.word().equalsIgnoreCase(word)).findFirst();
  }
}
