package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Set;
import java.util.StringJoiner;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A section's text, which is written to be shown, as plain lines. */
final class Narrative {
  private static final Set<String> BLOCKS =
      Set.of("paragraph", "item", "br", "caption", "list", "table", "tr", "td", "th");

  /** What products write in a section that they have nothing for. */
  private static final Pattern NO_INFORMATION =
      Pattern.compile(
          "(?i)(no (\\w+ ){0,4}(information|data)( \\w+){0,4}|n/?a|unknown|not (on"
              + " file|recorded|available|provided))\\.?");

  /**
   * "No problems" is a finding and is kept. "No reason" is not a reason for referral, and is
   * dropped.
   */
  private static final Pattern NO_REASON =
      Pattern.compile("(?i)(no reason( for referral)?( \\w+)?|none( \\w+)?)\\.?");

  private final StringBuilder text = new StringBuilder();

  private Narrative() {}

  static String of(Xml element) {
    return lines(element)
        .filter(line -> !NO_INFORMATION.matcher(line).matches())
        .collect(joining("\n"));
  }

  static boolean saysNothing(String text) {
    return text.isEmpty() || NO_INFORMATION.matcher(text).matches();
  }

  static String ofReason(Xml element) {
    return of(element)
        .lines()
        .filter(line -> !NO_REASON.matcher(line).matches())
        .collect(joining("\n"));
  }

  /** With the lines that say that there is nothing to say. */
  static Stream<String> lines(Xml element) {
    Narrative narrative = new Narrative();
    narrative.add(element);
    return narrative
        .text
        .toString()
        .lines()
        .map(line -> CharMatcher.whitespace().trimAndCollapseFrom(line, ' '))
        .filter(line -> !line.isEmpty());
  }

  private void add(Xml element) {
    if (element.name().equals("table")) {
      table(element);
    } else if (!element.get("revised").equals("delete")) {
      String edge = BLOCKS.contains(element.name()) ? "\n" : "";
      text.append(edge);
      element.forEach(
          this::add, run -> text.append(CharMatcher.whitespace().collapseFrom(run, ' ')));
      text.append(edge);
    }
  }

  /** A row is a line, with each value after its column's heading. */
  private void table(Xml table) {
    table.all("caption").forEach(this::add);
    List<String> headings = List.of();
    List<Xml> rows =
        table
            .children()
            .flatMap(part -> part.name().equals("tr") ? Stream.of(part) : part.all("tr").stream())
            .toList();
    for (Xml row : rows) {
      List<String> cells = row.children().map(cell -> of(cell).replace('\n', ' ')).toList();
      if (row.all("td").isEmpty()) {
        headings = cells;
        continue;
      }
      StringJoiner line = new StringJoiner("; ", "\n", "\n");
      for (int i = 0; i < cells.size(); i++) {
        if (!cells.get(i).isEmpty()) {
          line.add(
              headings.size() == cells.size() && cells.size() > 1
                  ? Texts.join(": ", headings.get(i), cells.get(i))
                  : cells.get(i));
        }
      }
      text.append(line);
    }
  }
}
