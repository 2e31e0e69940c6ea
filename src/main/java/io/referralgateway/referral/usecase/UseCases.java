package io.referralgateway.referral.usecase;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.commons.lang3.StringUtils;

/**
 * The use cases and the items that one partner's tables have. Their names match in either letter
 * case.
 */
public final class UseCases {
  private static final String MOTHER = "mother:";

  private final Map<String, List<CodePattern>> codesByItem;
  private final Map<String, UseCase> byId = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
  private final List<String> faults = new ArrayList<>();

  /** A use case as its tables have it, with its items as words. */
  public record Row(String id, String name, String request, String feedback) {}

  public UseCases(Map<String, List<CodePattern>> codesByItem, List<Row> rows) {
    this.codesByItem = codesByItem;
    for (Row row : rows) {
      byId.put(
          row.id(),
          new UseCase(
              row.id(),
              row.name(),
              items(row.id(), row.request()),
              items(row.id(), row.feedback())));
    }
  }

  public Optional<UseCase> byId(String id) {
    return Optional.ofNullable(byId.get(id));
  }

  public List<String> ids() {
    return List.copyOf(byId.keySet());
  }

  /** Names each word in a use case that is neither an item nor a code. */
  public List<String> faults() {
    return List.copyOf(faults);
  }

  /**
   * An item by its name, or a code as an item of its own. A code has a digit or a system, so a
   * misspelt name is none.
   */
  public Optional<DataItem> item(String word) {
    boolean ofMother = word.regionMatches(true, 0, MOTHER, 0, MOTHER.length());
    String bare = StringUtils.stripEnd(word.substring(ofMother ? MOTHER.length() : 0), "?");
    String name = bare.toLowerCase(Locale.ROOT);
    boolean optional = word.endsWith("?");
    if (codesByItem.containsKey(name)) {
      List<DataItem> parts =
          name.equals(DataItem.BLOOD_PRESSURE)
              ? List.of(part("systolic"), part("diastolic"))
              : List.of();
      return Optional.of(new DataItem(name, codesByItem.get(name), parts, optional, ofMother));
    }
    return CodePattern.parse(bare)
        .filter(unused -> bare.matches(".*[\\d|].*"))
        .map(code -> new DataItem(bare, List.of(code), List.of(), optional, ofMother));
  }

  private DataItem part(String name) {
    return new DataItem(name, codesByItem.getOrDefault(name, List.of()), List.of(), false, false);
  }

  private List<DataItem> items(String useCase, String words) {
    List<DataItem> items = new ArrayList<>();
    for (String word : Splitter.on(CharMatcher.whitespace()).omitEmptyStrings().split(words)) {
      item(word)
          .ifPresentOrElse(
              items::add,
              () ->
                  faults.add(
                      "the use case %s has \"%s\", which is neither a code nor an item of data-item.csv"
                          .formatted(useCase, word)));
    }
    return List.copyOf(items);
  }
}
