package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Xml;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** A section's text, which is written to be shown, as plain lines. */
final class Narrative {
  /** The most that is repeated of a heading, a footnote or a cell that spans rows. */
  static final int LONGEST_REPEAT = 200;

  private static final Set<String> BLOCKS =
      Set.of("paragraph", "item", "br", "caption", "list", "tr", "td", "th");

  /** Raised, and no power. */
  private static final Pattern ORDINAL_OR_MARK =
      Pattern.compile("(?i)st|nd|rd|th|tm|[^\\p{Alnum}+-]*");

  private final StringBuilder text = new StringBuilder();
  private final Map<String, String> footnotes;
  private final Predicate<Xml> leftOut;

  private Narrative(Map<String, String> footnotes, Predicate<Xml> leftOut) {
    this.footnotes = footnotes;
    this.leftOut = leftOut;
  }

  /** Empty where all of it is a placeholder. */
  static String of(Xml element) {
    String whole = lines(element).collect(joining("\n"));
    return Placeholders.isNoInformation(whole) ? "" : whole;
  }

  /** "No problems" is a finding. "No reason" is not a reason for referral, and is dropped. */
  static String ofReason(Xml element) {
    String whole = of(element);
    return Placeholders.isNoReason(whole) ? "" : whole;
  }

  static Stream<String> lines(Xml element) {
    return linesWithout(element, row -> false);
  }

  /** Without these rows of its tables. */
  static Stream<String> linesWithout(Xml element, Predicate<Xml> rows) {
    Map<String, String> footnotes = new HashMap<>();
    element.descendants().stream()
        .filter(each -> each.name().equals("footnote"))
        .forEach(
            each ->
                footnotes.put(each.get("ID"), StringUtils.abbreviate(each.text(), LONGEST_REPEAT)));
    Narrative narrative = new Narrative(footnotes, rows);
    narrative.add(element);
    return narrative.lines();
  }

  private Stream<String> lines() {
    return text.toString()
        .lines()
        .map(line -> CharMatcher.whitespace().trimAndCollapseFrom(line, ' '))
        .filter(line -> !line.isEmpty());
  }

  private void add(Xml element) {
    if (element.get("revised").equals("delete")) {
      return;
    }
    switch (element.name()) {
      case "table" -> {
        element.all("caption").forEach(this::add);
        NarrativeTable.lines(element, this::inline, leftOut)
            .forEach(line -> text.append('\n').append(line).append('\n'));
      }
      case "sup" -> text.append(raised(inline(element)));
      case "sub" -> text.append(endsWithADigit() ? "_" : "").append(inline(element));
      case "footnote" -> text.append(ValueWords.around(" (footnote: ", inline(element), ") "));
      case "footnoteRef" ->
          text.append(" (footnote: ")
              .append(footnotes.getOrDefault(element.get("IDREF"), "see the document"))
              .append(") ");
      default -> {
        String edge = BLOCKS.contains(element.name()) ? "\n" : "";
        text.append(edge);
        addContent(element);
        text.append(edge);
      }
    }
  }

  private void addContent(Xml element) {
    element.forEach(this::add, run -> text.append(CharMatcher.whitespace().collapseFrom(run, ' ')));
  }

  /** What is within an element, on one line. */
  private String inline(Xml element) {
    Narrative inner = new Narrative(footnotes, leftOut);
    inner.addContent(element);
    return inner.lines().collect(joining(" "));
  }

  private boolean endsWithADigit() {
    return !text.isEmpty() && Character.isDigit(text.charAt(text.length() - 1));
  }

  /** A caret passes through every character set, and a raised digit does not. */
  private static String raised(String words) {
    if (ORDINAL_OR_MARK.matcher(words).matches()) {
      return words;
    }
    return words.matches("\\w+") ? "^" + words : "^(" + words + ")";
  }
}
