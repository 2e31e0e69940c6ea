package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import io.referralgateway.text.Xml;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The words that a section's entries have brought into the referral. They tell which of its
 * narrative only shows those entries, and which says more.
 */
final class CarriedWords {
  private static final Pattern WORD = Pattern.compile("\\p{L}+|[1-9]\\d*");
  private static final Set<String> FILLERS =
      Set.of(
          "a", "an", "and", "as", "at", "for", "in", "is", "of", "on", "the", "to", "with",
          "active");

  private final Set<String> said = new HashSet<>(FILLERS);
  private boolean rowsSayMore;

  void add(String text) {
    words(text).forEach(said::add);
  }

  /** The sentences that say more than the entries, and the rows that show no entry. */
  String beyond(Xml section) {
    Set<String> shown =
        section.all("entry").stream()
            .flatMap(entry -> entry.descendants().stream())
            .filter(each -> each.name().equals("reference"))
            .map(each -> each.get("value").replaceFirst("^#", ""))
            .filter(id -> !id.isEmpty())
            .collect(toSet());
    return Narrative.linesWithout(section.first("text"), row -> showsAnEntry(row, shown))
        .filter(line -> !hasAll(line))
        .collect(joining("\n"));
  }

  /** Whether a row that {@link #beyond} has passed over has words that no entry has. */
  boolean rowsSayMore() {
    return rowsSayMore;
  }

  private boolean showsAnEntry(Xml row, Set<String> shown) {
    boolean shows =
        row.descendants().stream().anyMatch(each -> shown.contains(each.get("ID")))
            || row.children()
                .map(Xml::text)
                .filter(cell -> cell.chars().anyMatch(Character::isLetter))
                .findFirst()
                .filter(this::hasAll)
                .isPresent();
    rowsSayMore |= shows && !hasAll(row.text());
    return shows;
  }

  private boolean hasAll(String text) {
    return words(text).allMatch(said::contains);
  }

  private static Stream<String> words(String text) {
    return WORD.matcher(text.toLowerCase(Locale.ROOT)).results().map(MatchResult::group);
  }
}
