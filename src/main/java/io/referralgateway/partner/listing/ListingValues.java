package io.referralgateway.partner.listing;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableList;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** Reads a value as people write it, in a file or a form, into what a listing keeps. */
public final class ListingValues {
  public static final ImmutableList<String> STATUSES =
      ImmutableList.of(Listing.ACTIVE, "temporarily closed", "inactive", "defunct");

  /** From the best to the worst. */
  public static final ImmutableList<String> CAPACITIES =
      ImmutableList.of("available", "waiting list", "full");

  public static final int OLDEST = 150;

  private static final int LONGEST_LINE = 500;
  private static final int LONGEST_TEXT = 20_000;
  private static final Splitter ITEMS =
      Splitter.on(CharMatcher.anyOf(",;|/\n")).trimResults().omitEmptyStrings();
  private static final Splitter CODES =
      Splitter.on(CharMatcher.anyOf(",;|/").or(CharMatcher.whitespace())).omitEmptyStrings();
  private static final Pattern ZIP = Pattern.compile("\\d{5}(-?\\d{4})?");
  private static final Pattern EMAIL = Pattern.compile("[^@\\s,;<>]+@[^@\\s,;<>]+\\.[^@\\s,;<>]+");
  private static final DateTimeFormatter DATES =
      new DateTimeFormatterBuilder()
          .parseCaseInsensitive()
          .appendPattern(
              "[uuuu-M-d][M/d/uuuu][uuuu/M/d][M-d-uuuu][MMMM d, uuuu][MMM d, uuuu][d MMMM uuuu][d"
                  + " MMM uuuu][d-MMM-uuuu]")
          .toFormatter(Locale.US)
          .withResolverStyle(ResolverStyle.STRICT);

  private final Function<String, Optional<String>> needOfCategory;

  /** {@code needOfCategory} is the site's table. */
  public ListingValues(Function<String, Optional<String>> needOfCategory) {
    this.needOfCategory = needOfCategory;
  }

  /** Throws a {@link Refusal} that says what to write instead. */
  public String read(ListingField field, String written) {
    if (written.isBlank()) {
      return field == ListingField.STATUS ? Listing.ACTIVE : "";
    }
    int longest = field.isLong() ? LONGEST_TEXT : LONGEST_LINE;
    requireValid(written.length() <= longest, "it is longer than " + longest + " characters");
    String text =
        field.isLong() ? Texts.typed(written) : StringUtils.normalizeSpace(Texts.typed(written));
    return switch (field) {
      case STATUS -> oneOf(STATUSES, text);
      case CAPACITY -> oneOf(CAPACITIES, text.replaceFirst("(?i)^wait ?list$", "waiting list"));
      case NEEDS ->
          lines(
              need(text)
                  .map(Stream::of)
                  .orElseGet(() -> ITEMS.splitToStream(text).map(this::requireNeed)));
      case POSTAL_CODES -> lines(CODES.splitToStream(text).map(ListingValues::zipCode));
      case LANGUAGES ->
          lines(
              ITEMS
                  .splitToStream(text.replace(" and ", ","))
                  .map(each -> Languages.code(each).orElse(each)));
      case MINIMUM_AGE, MAXIMUM_AGE -> age(text);
      case ASSURED_DATE -> date(text);
      case URL -> text.matches("(?i)www\\.\\S+") ? "https://" + text : text;
      case EMAIL -> {
        requireValid(EMAIL.matcher(text).matches(), quoted(text) + " is not one e-mail address");
        yield text;
      }
      default -> text;
    };
  }

  public Optional<String> need(String category) {
    return needOfCategory.apply(category).or(() -> Needs.named(category));
  }

  public static boolean isZipCodes(String text) {
    return !text.isBlank() && CODES.splitToStream(text).allMatch(ZIP.asMatchPredicate());
  }

  public static String zipCode(String text) {
    requireValid(
        !text.matches("\\d{3,4}"),
        quoted(text)
            + " has fewer than five digits. If a spreadsheet has dropped a leading zero, format the"
            + " column as text");
    requireValid(ZIP.matcher(text).matches(), quoted(text) + " is no ZIP code");
    return text.substring(0, 5);
  }

  public static void requireAgesInOrder(Map<ListingField, String> values) {
    String least = values.getOrDefault(ListingField.MINIMUM_AGE, "");
    String most = values.getOrDefault(ListingField.MAXIMUM_AGE, "");
    requireValid(
        least.isEmpty() || most.isEmpty() || Integer.parseInt(least) <= Integer.parseInt(most),
        "the minimum age is above the maximum age");
  }

  public static String lines(Stream<String> items) {
    return Texts.joinPresent("\n", items.map(item -> item));
  }

  private String requireNeed(String category) {
    return need(category)
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.INVALID_VALUE,
                    quoted(category)
                        + " is no need. Write a Gravity domain, such as food-insecurity, or give it"
                        + " one in directory-need.csv"));
  }

  private static String oneOf(List<String> choices, String text) {
    String word = text.toLowerCase(Locale.ROOT).replace('_', ' ');
    requireValid(
        choices.contains(word), quoted(text) + " is not one of " + String.join(", ", choices));
    return word;
  }

  private static String age(String text) {
    String years = text.replaceFirst("[.,]0+$", "");
    requireValid(years.matches("\\d{1,3}"), quoted(text) + " is no age in whole years");
    return String.valueOf(Math.min(Integer.parseInt(years), OLDEST));
  }

  private static String date(String text) {
    try {
      LocalDate day = LocalDate.parse(text.replaceFirst("[T ]\\d\\d?:\\d\\d.*", ""), DATES);
      requireValid(!day.isAfter(LocalDate.now(ZoneOffset.MAX)), quoted(text) + " is in the future");
      return day.toString();
    } catch (DateTimeParseException e) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE, quoted(text) + " is no date such as 2026-05-31 or 5/31/2026");
    }
  }

  private static String quoted(String text) {
    return '"' + StringUtils.abbreviate(text, 60) + '"';
  }
}
