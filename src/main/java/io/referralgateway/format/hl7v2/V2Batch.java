package io.referralgateway.format.hl7v2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The messages in a file or a frame: one, several in a row, or an FHS/BHS batch.
 *
 * @param enveloped it had batch headers, so its answers need them too
 */
public record V2Batch(List<byte[]> messages, boolean enveloped) {
  private static final Pattern BOUNDARY =
      Pattern.compile(
          "(?im)^(?:[\\x00-\\x09\\x0b\\x0c\\x0e-\\x20]|\u00ef\u00bb\u00bf){0,16}+(MSH|FHS|BHS|BTS|FTS)(?=\\p{Punct}|$)(?![+/=])");

  /** A lone message stays byte for byte as it came. */
  public static V2Batch of(byte[] bytes, int longest) {
    // Latin-1 maps each byte to one character, so each message keeps its own character set.
    String text = new String(Texts.withoutByteOrderMark(bytes), ISO_8859_1);
    List<MatchResult> marks = BOUNDARY.matcher(text).results().limit(3L * longest + 8).toList();
    if (marks.isEmpty() || (marks.size() == 1 && name(marks.get(0)).equals("MSH"))) {
      return new V2Batch(List.of(bytes), false);
    }
    if (marks.stream().filter(mark -> name(mark).equals("MSH")).count() > longest
        || marks.size() > 3L * longest + 7) {
      throw new Refusal(
          Refusal.Kind.TOO_LARGE,
          "there are more than the %d messages of gateway.limits.batch-length".formatted(longest));
    }
    requireNothing(text.substring(0, marks.get(0).start()), "before the first header");
    // Each message keeps the word of the file's mark, which outranks MSH-18.
    String byteOrderMark = Texts.hasByteOrderMark(bytes) ? "\u00ef\u00bb\u00bf" : "";
    List<byte[]> messages = new ArrayList<>();
    int batchStart = -1;
    for (int i = 0; i < marks.size(); i++) {
      String part =
          text.substring(
              marks.get(i).start(1),
              i + 1 < marks.size() ? marks.get(i + 1).start() : text.length());
      String name = name(marks.get(i));
      if (name.equals("MSH")) {
        messages.add((byteOrderMark + part).getBytes(ISO_8859_1));
        continue;
      }
      requireNothing(part.replaceFirst("[^\\r\\n]*", ""), "after " + name);
      if (name.equals("BTS")) {
        requireCount(part, messages.size() - Math.max(batchStart, 0));
      }
      batchStart = name.equals("BHS") ? messages.size() : name.equals("BTS") ? -1 : batchStart;
    }
    if (batchStart >= 0) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "BTS",
          "the batch has no trailer, so it may be cut short; none of it is taken");
    }
    return new V2Batch(List.copyOf(messages), messages.size() < marks.size());
  }

  /** The answers to this batch's messages, as one. */
  public byte[] join(List<byte[]> answers) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    out.writeBytes((enveloped ? "BHS|^~\\&\r" : "").getBytes(UTF_8));
    answers.forEach(out::writeBytes);
    out.writeBytes(
        (enveloped
                ? "BTS|" + answers.stream().filter(answer -> answer.length > 0).count() + "\r"
                : "")
            .getBytes(UTF_8));
    return out.toByteArray();
  }

  private static String name(MatchResult mark) {
    return mark.group(1).toUpperCase(Locale.ROOT);
  }

  private static void requireNothing(String text, String where) {
    if (text.chars().anyMatch(c -> c > ' ')) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "MSH",
          "there is text " + where + " that belongs to no message; none of the messages is taken");
    }
  }

  private static void requireCount(String trailer, int found) {
    Matcher count = Pattern.compile("(?i)BTS.\\s*(\\d{1,9})").matcher(trailer);
    if (count.lookingAt() && Integer.parseInt(count.group(1)) != found) {
      throw new Refusal(
          Refusal.Kind.MALFORMED,
          "BTS-1",
          "the batch should have %s messages and has %d; none of it is taken"
              .formatted(count.group(1), found));
    }
  }
}
