package io.referralgateway.store.directory;

import static io.referralgateway.partner.listing.ListingField.ALTERNATE_NAME;
import static io.referralgateway.partner.listing.ListingField.CATEGORIES;
import static io.referralgateway.partner.listing.ListingField.DESCRIPTION;
import static io.referralgateway.partner.listing.ListingField.LANGUAGES;
import static io.referralgateway.partner.listing.ListingField.NEEDS;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODE;
import static io.referralgateway.partner.listing.ListingField.POSTAL_CODES;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableSet;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.Needs;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * The terms by which listings are found. Each is the initial of its listing's kind, a letter for
 * its own, and a value.
 */
final class ListingTerms {
  static final String NEED = "n:";
  static final String ZIP = "z:";
  static final String LANGUAGE = "l:";
  static final String WORD = "w:";
  static final String OWN_NAME = "o:";

  /** What a referral may call an organisation. */
  static final String CALLED = "c:";

  private static final int MOST_WORDS = 60;
  private static final Splitter WORDS =
      Splitter.on(CharMatcher.forPredicate(each -> !Character.isLetterOrDigit(each)))
          .omitEmptyStrings();
  private static final ImmutableSet<String> COMMON =
      ImmutableSet.of(
          "a", "an", "and", "are", "at", "by", "for", "in", "is", "of", "on", "or", "the", "to",
          "with");

  private ListingTerms() {}

  static String term(Listing.Kind kind, String what, String value) {
    return kind.name().charAt(0) + what + StringUtils.left(Listing.fold(value), 200);
  }

  static Stream<String> words(String text) {
    return WORDS
        .splitToStream(Listing.fold(text).replace("'", ""))
        .filter(word -> !COMMON.contains(word))
        .distinct();
  }

  /** None for a listing that is not offered. A service that names no ZIP code has an empty one. */
  static Set<String> of(Listing listing, ListedOrganization organization) {
    Set<String> terms = new TreeSet<>();
    if (!listing.isOffered() || organization.own().retired()) {
      return terms;
    }
    BiConsumer<String, Stream<String>> add =
        (what, values) -> values.forEach(value -> terms.add(term(listing.kind(), what, value)));
    add.accept(OWN_NAME, Stream.of(listing.name()));
    add.accept(
        WORD,
        words(
                String.join(
                    " ",
                    listing.name(),
                    listing.get(ALTERNATE_NAME),
                    organization.name(),
                    organization.own().get(ALTERNATE_NAME),
                    listing.list(NEEDS).stream().map(Needs::name).collect(joining(" ")),
                    listing.get(CATEGORIES),
                    listing.get(DESCRIPTION)))
            .limit(MOST_WORDS));
    switch (listing.kind()) {
      case ORGANIZATION -> add.accept(CALLED, organization.names());
      case LOCATION ->
          add.accept(
              ZIP, listing.list(POSTAL_CODE).stream().map(code -> StringUtils.left(code, 5)));
      case SERVICE -> {
        add.accept(NEED, listing.list(NEEDS).stream());
        add.accept(LANGUAGE, listing.list(LANGUAGES).stream());
        add.accept(
            ZIP,
            listing.get(POSTAL_CODES).isEmpty()
                ? Stream.of("")
                : listing.list(POSTAL_CODES).stream());
      }
    }
    return terms;
  }
}
