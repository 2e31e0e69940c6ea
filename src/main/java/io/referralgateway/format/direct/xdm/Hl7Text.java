package io.referralgateway.format.direct.xdm;

import static java.util.Objects.requireNonNullElse;

import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;

/**
 * XD metadata holds ids and names in HL7 v2's notation, so a delimiter in them is escaped as there.
 */
final class Hl7Text {
  private static final String[] PLAIN = {"\\", "|", "^", "&", "~"};
  private static final String[] ESCAPED = {"\\E\\", "\\F\\", "\\S\\", "\\T\\", "\\R\\"};

  private Hl7Text() {}

  static String escape(@Nullable String text) {
    return StringUtils.replaceEach(
        requireNonNullElse(text, "").replaceAll("\\p{Cc}", " "), PLAIN, ESCAPED);
  }

  static String unescape(String text) {
    return StringUtils.replaceEach(text, ESCAPED, PLAIN);
  }
}
