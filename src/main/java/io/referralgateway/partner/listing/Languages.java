package io.referralgateway.partner.listing;

import com.google.common.base.Suppliers;
import com.google.common.collect.Lists;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** The languages of ISO 639. One that has no code here stays as it was written. */
public final class Languages {
  /**
   * The codes by each spelling. They are looked up when they are first needed, which takes a
   * moment.
   */
  private static final Supplier<Map<String, String>> CODES = Suppliers.memoize(Languages::codes);

  private Languages() {}

  public static Optional<String> code(String codeOrName) {
    return Optional.ofNullable(
        CODES.get().get(Listing.fold(codeOrName).replaceFirst("^([a-z]{2,3})[-_]\\w{2,4}$", "$1")));
  }

  public static boolean isCode(String language) {
    return language.matches("[a-z]{2,3}");
  }

  public static String name(String language) {
    return isCode(language)
        ? Locale.forLanguageTag(language).getDisplayLanguage(Locale.ENGLISH)
        : language;
  }

  private static Map<String, String> codes() {
    Map<String, String> codes =
        new HashMap<>(Map.of("mandarin", "zh", "farsi", "fa", "asl", "ase"));
    for (String code : Locale.getISOLanguages()) {
      Locale locale = Locale.forLanguageTag(code);
      Stream.of(code, locale.getISO3Language(), name(code), locale.getDisplayLanguage(locale))
          .forEach(spelling -> codes.putIfAbsent(Listing.fold(spelling), locale.toLanguageTag()));
    }
    // Java lists only the codes of two letters, but has names for some of three, such as Hmong's.
    List<Character> letters = Lists.charactersOf("abcdefghijklmnopqrstuvwxyz");
    for (List<Character> three : Lists.cartesianProduct(letters, letters, letters)) {
      String code = StringUtils.join(three, "");
      if (!name(code).equals(code)) {
        codes.putIfAbsent(code, code);
        codes.putIfAbsent(Listing.fold(name(code)), code);
      }
    }
    return codes;
  }
}
