package io.referralgateway.partner.listing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Comparators;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import io.referralgateway.text.Texts;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * An organisation, a service or a location, as HSDS divides them.
 *
 * @param source what it was imported from; empty for one that was typed in
 * @param edited the fields that a person has set, which an import leaves alone
 * @param retired its source no longer has it
 */
public record Listing(
    Kind kind,
    String id,
    String organizationId,
    String source,
    Map<ListingField, String> values,
    Set<ListingField> edited,
    boolean retired) {
  public enum Kind {
    ORGANIZATION,
    SERVICE,
    LOCATION
  }

  /** The source of the listings that stand for the configuration's partners. */
  public static final String CONFIGURATION = "the configuration file";

  public static final String ACTIVE = "active";
  public static final int MONTHS_FRESH = 6;

  private static final Pattern UUID_FORM =
      Pattern.compile("(?i)[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}");

  public Listing {
    values = Maps.immutableEnumMap(Maps.filterValues(values, value -> !value.isEmpty()));
    edited = Sets.immutableEnumSet(edited);
  }

  public static Listing of(
      Kind kind,
      String id,
      String organizationId,
      String source,
      Map<ListingField, String> values) {
    return new Listing(kind, id, organizationId, source, values, Set.of(), false);
  }

  /** HSDS 3 wants a UUID. The same words give the same one, so a second import doubles nothing. */
  public static String idFor(String... words) {
    return UUID.nameUUIDFromBytes(
            Stream.of(words).map(Listing::fold).collect(joining("\n")).getBytes(UTF_8))
        .toString();
  }

  public static boolean isId(String text) {
    return UUID_FORM.matcher(text).matches();
  }

  /** A name as it is compared: without letter case, accents or a difference in spacing. */
  public static String fold(String name) {
    return StringUtils.normalizeSpace(StringUtils.stripAccents(name))
        .replace('’', '\'')
        .toLowerCase(Locale.ROOT);
  }

  public String get(ListingField field) {
    return values.getOrDefault(field, "");
  }

  public List<String> list(ListingField field) {
    return get(field).lines().toList();
  }

  public String name() {
    return get(ListingField.NAME);
  }

  /** Whether a search may find it. */
  public boolean isOffered() {
    return !retired && (kind != Kind.SERVICE || get(ListingField.STATUS).equals(ACTIVE));
  }

  public boolean isStale(LocalDate today) {
    return get(ListingField.ASSURED_DATE).compareTo(staleBefore(today)) < 0;
  }

  public static String staleBefore(LocalDate today) {
    return today.minusMonths(MONTHS_FRESH).toString();
  }

  /** Its website, if that may be a link. */
  public Optional<String> link() {
    return Optional.of(get(ListingField.URL)).filter(url -> url.matches("(?i)https?://\\S+"));
  }

  public String address() {
    return Texts.join(
        ", ",
        get(ListingField.ADDRESS),
        get(ListingField.CITY),
        Texts.join(" ", get(ListingField.STATE), get(ListingField.POSTAL_CODE)));
  }

  /** A location in one line. Its name may be no more than its street. */
  public String place() {
    return Texts.join(
        ", ",
        address().startsWith(name()) ? "" : name(),
        address(),
        String.join(", ", list(ListingField.PHONE)));
  }

  public Listing asRetired() {
    return new Listing(kind, id, organizationId, source, values, edited, true);
  }

  /**
   * With what a person has typed. The day of a confirmation is no edit, since the later one counts.
   */
  public Listing editedTo(Map<ListingField, String> typed) {
    Map<ListingField, String> next = new HashMap<>(values);
    next.putAll(typed);
    Set<ListingField> marked = new HashSet<>(edited);
    typed.forEach(
        (field, value) -> {
          if (field != ListingField.ASSURED_DATE && !value.equals(get(field))) {
            marked.add(field);
          }
        });
    return new Listing(kind, id, organizationId, source, next, marked, retired);
  }

  /** As an import now has it, but for what a person has edited. Another source clears no value. */
  public Listing reimportedAs(Listing fresh) {
    Map<ListingField, String> next = new HashMap<>(fresh.source.equals(source) ? Map.of() : values);
    next.putAll(fresh.values);
    Set<ListingField> kept = Sets.filter(edited, field -> !get(field).equals(fresh.get(field)));
    kept.forEach(field -> next.put(field, get(field)));
    next.merge(ListingField.ASSURED_DATE, get(ListingField.ASSURED_DATE), Comparators::max);
    return new Listing(kind, id, fresh.organizationId, fresh.source, next, kept, false);
  }
}
