package io.referralgateway.format.cda.read;

import java.util.Locale;
import java.util.Set;
import org.apache.commons.lang3.Strings;

/**
 * What products write where they have nothing to say. Only a whole text that is listed here counts,
 * since a sentence that begins alike may say much.
 */
final class Placeholders {
  private static final Set<String> NO_INFORMATION =
      Set.of(
          "",
          "n/a",
          "na",
          "no information",
          "no information available",
          "no information recorded",
          "no information provided",
          "no data",
          "no data available",
          "no data recorded",
          "no data provided",
          "no data provided for this section",
          "data in this section may be excluded or not available",
          "not on file",
          "not recorded",
          "not available",
          "not provided");

  private static final Set<String> NO_REASON =
      Set.of(
          "none",
          "none recorded",
          "none given",
          "none provided",
          "no reason",
          "no reason given",
          "no reason recorded",
          "no reason for referral",
          "no reason for referral given",
          "no reason for referral recorded",
          "no reason for referral information",
          "no reason for referral information available",
          "no referral information");

  private static final Set<String> NO_SUBSTANCE =
      Set.of(
          "",
          "no",
          "none",
          "none known",
          "nka",
          "nkda",
          "nkfa",
          "nkea",
          "drug",
          "drugs",
          "substance",
          "no allergy",
          "no allergies",
          "no known allergy",
          "no known allergies",
          "no known active allergies",
          "no known drug allergy",
          "no known drug allergies",
          "no known food allergy",
          "no known food allergies",
          "no known medication allergies",
          "no known environmental allergies");

  private Placeholders() {}

  /** A list that says "Unknown" does say something: that it must not be taken for an empty one. */
  static boolean isNoInformation(String text) {
    return NO_INFORMATION.contains(plain(text));
  }

  /** Whether it cannot be the name of a problem, a drug or the like. */
  static boolean namesNothing(String text) {
    return isNoInformation(text) || plain(text).equals("unknown");
  }

  static boolean isNoReason(String text) {
    return namesNothing(text) || NO_REASON.contains(plain(text));
  }

  /** Whether a negated allergy to this says that no allergy is known. */
  static boolean isNoSubstance(String text) {
    return NO_SUBSTANCE.contains(plain(text));
  }

  private static String plain(String text) {
    return Strings.CS.removeEnd(text.toLowerCase(Locale.ROOT), ".");
  }
}
