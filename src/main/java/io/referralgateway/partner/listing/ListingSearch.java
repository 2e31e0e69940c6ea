package io.referralgateway.partner.listing;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A search among the listings that are offered. Whatever is empty asks for nothing.
 *
 * @param words each starts a word of its names or its description, or of its organisation's names
 * @param name what its own name starts with
 */
public record ListingSearch(
    Listing.Kind kind,
    String words,
    String name,
    List<String> needs,
    String postalCode,
    String language,
    @Nullable Integer age,
    String organizationId,
    Instant modifiedAfter) {
  public static ListingSearch forNeeds(List<String> needs, String postalCode) {
    return new ListingSearch(
        Listing.Kind.SERVICE, "", "", needs, postalCode, "", null, "", Instant.EPOCH);
  }

  /**
   * Reads the parameters of the HSDS API, which the pages have too.
   *
   * @throws Refusal that names the parameter
   */
  public static ListingSearch read(Listing.Kind kind, UnaryOperator<String> parameters) {
    Parameters given = new Parameters(parameters);
    return new ListingSearch(
        kind,
        given.read("search", text -> text, ""),
        given.read("name", text -> text, ""),
        given.read(
            "need",
            text ->
                List.of(
                    Needs.named(text)
                        .orElseThrow(
                            () ->
                                new Refusal(
                                    Refusal.Kind.INVALID_VALUE,
                                    "give a Gravity domain, such as food-insecurity"))),
            List.of()),
        given.read("postal_code", ListingValues::zipCode, ""),
        given.read("language", text -> Languages.code(text).orElse(text), ""),
        given.read("age", ListingSearch::age, Optional.<Integer>empty()).orElse(null),
        given.read("organization_id", text -> text.toLowerCase(Locale.ROOT), ""),
        given.read("modified_after", ListingSearch::time, Instant.EPOCH));
  }

  private record Parameters(UnaryOperator<String> all) {
    <T> T read(String name, Function<String, T> reader, T otherwise) {
      String text = Texts.typed(all.apply(name));
      try {
        Refusal.requireValid(text.length() <= 200, "give 200 characters at most");
        return text.isEmpty() ? otherwise : reader.apply(text);
      } catch (Refusal refusal) {
        throw refusal.at(name);
      }
    }
  }

  private static Optional<Integer> age(String text) {
    Refusal.requireValid(text.matches("\\d{1,3}"), "give an age in whole years");
    return Optional.of(Integer.parseInt(text));
  }

  private static Instant time(String text) {
    try {
      return OffsetDateTime.parse(text.contains("T") ? text.replace(' ', '+') : text + "T00:00Z")
          .toInstant();
    } catch (DateTimeParseException e) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE, "give a date, or a time such as 2026-03-02T10:15:00Z");
    }
  }
}
