package io.referralgateway.store.referral;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.SearchDigests;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * Keeps what lists show of a referral, and the words by which it is found. Earlier names and ids
 * stay findable.
 */
public final class ReferralIndex {
  private static final Splitter WORDS =
      Splitter.on(CharMatcher.whitespace().or(CharMatcher.is(','))).omitEmptyStrings();
  private static final CharMatcher APOSTROPHES = CharMatcher.anyOf("'’‘ʼ`´");
  private static final Pattern US_DATE = Pattern.compile("(\\d{1,2})[/.-](\\d{1,2})[/.-](\\d{4})");
  private static final int LONGEST = 200;
  private static final int MOST_WORDS = 100;
  private static final int COMMON = 5000;
  private static final int FEW_WORDS = 20;
  private static final int NEWEST = 100;
  private static final String BEGINS = "term >= ? AND term < ?";
  private static final String LAST_CHARACTER = Character.toString(Character.MAX_CODE_POINT);

  /** A condition on the column {@code term}, with its values. */
  public record TermCondition(String sql, List<String> values) {}

  private final JdbcClient sql;
  private final Encryption encryption;
  private final SearchDigests digests;

  public ReferralIndex(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.digests = database.digests();
  }

  public TermCondition beginsWith(String word) {
    List<String> forms = digests.formsOfWord(word);
    return new TermCondition(
        "(" + StringUtils.repeat(BEGINS, " OR ", forms.size()) + ")",
        forms.stream().flatMap(form -> Stream.of(form, form + LAST_CHARACTER)).toList());
  }

  public TermCondition is(String word) {
    List<String> forms = digests.formsOfWord(word);
    return new TermCondition(
        "term IN (" + StringUtils.repeat("?", ", ", forms.size()) + ")", forms);
  }

  /**
   * Without letter case, accents and apostrophes, and with two digits for a date's month and day.
   */
  public static Stream<String> words(String text) {
    return WORDS
        .splitToStream(
            StringUtils.stripAccents(APOSTROPHES.removeFrom(text)).toLowerCase(Locale.ROOT))
        .map(word -> padded(StringUtils.left(word, LONGEST)))
        .distinct()
        .limit(MOST_WORDS);
  }

  private static String padded(String word) {
    Matcher date = US_DATE.matcher(word);
    return date.matches()
        ? StringUtils.leftPad(date.group(1), 2, '0')
            + "/"
            + StringUtils.leftPad(date.group(2), 2, '0')
            + "/"
            + date.group(3)
        : word;
  }

  /**
   * Adds the condition that each search word is a prefix of one of the referral's words. The query
   * starts from the rarest word, unless even that is so common that scanning the newest referrals
   * fills a page sooner.
   */
  public void require(PagedQuery query, String column, String text) {
    List<String> words = words(text).limit(6).toList();
    Map<String, Integer> counts = counts(words, words.size() == 1 ? NEWEST + 1 : COMMON);
    if (words.size() == 1
        && digests.formsOfWord(words.get(0)).size() == 1
        && Collections.max(counts.values()) > NEWEST) {
      query.startAmong(
          () -> newestWith(digests.ofWord(words.get(0))),
          () -> requireEach(query, column, counts(words, COMMON)));
    } else {
      requireEach(query, column, counts);
    }
  }

  private Map<String, Integer> counts(List<String> words, int most) {
    return words.stream().collect(Collectors.toMap(word -> word, word -> count(word, most)));
  }

  private void requireEach(PagedQuery query, String column, Map<String, Integer> counts) {
    Optional<String> rarest =
        counts.keySet().stream()
            .min(Comparator.comparing(counts::get))
            .filter(word -> counts.size() > 1 || counts.getOrDefault(word, 0) < COMMON);
    for (String word : counts.keySet()) {
      TermCondition begins = beginsWith(word);
      query.where(
          rarest.filter(word::equals).isPresent()
              ? column + " IN (SELECT referral_id FROM referral_term WHERE " + begins.sql() + ")"
              : "EXISTS (SELECT 1 FROM referral_term WHERE referral_term.referral_id = "
                  + column
                  + " AND "
                  + begins.sql()
                  + ")",
          begins.values().toArray());
    }
  }

  /**
   * The index has each word's referrals in their order. So the newest are quickly found, unless
   * many different words begin so; then this gives none.
   */
  private List<String> newestWith(String prefix) {
    List<String> terms =
        sql.sql(
                """
                WITH RECURSIVE found (word, place) AS (
                  SELECT MIN(term), 0 FROM referral_term WHERE term >= :from AND term < :until
                  UNION ALL
                  SELECT (SELECT MIN(term) FROM referral_term WHERE term > word AND term < :until), place + 1
                  FROM found WHERE word IS NOT NULL AND place < :most)
                SELECT word FROM found WHERE word IS NOT NULL
                """)
            .param("from", prefix)
            .param("until", prefix + LAST_CHARACTER)
            .param("most", FEW_WORDS)
            .query((row, n) -> row.getString("word"))
            .list();
    return terms.size() > FEW_WORDS
        ? List.of()
        : terms.stream()
            .flatMap(
                term ->
                    sql
                        .sql(
                            "SELECT referral_id FROM referral_term WHERE term = ? ORDER BY"
                                + " referral_id DESC LIMIT "
                                + NEWEST)
                        .param(term)
                        .query((row, n) -> row.getString("referral_id"))
                        .list()
                        .stream())
            .sorted(Comparator.reverseOrder())
            .limit(NEWEST)
            .toList();
  }

  /**
   * A column's name for a search that may also have words. If it has, the name is written so that
   * SQLite uses the index of words and not the column's.
   */
  public static String besides(String text, String column) {
    return text.isEmpty() ? column : column + " || ''";
  }

  private int count(String word, int most) {
    TermCondition begins = beginsWith(word);
    return sql.sql(
            "SELECT COUNT(*) FROM (SELECT 1 FROM referral_term WHERE "
                + begins.sql()
                + " LIMIT ?) AS few")
        .params(begins.values())
        .param(most)
        .query(Integer.class)
        .single();
  }

  void addRevision(Referral referral, Patient patient, String patientId) {
    Content content = referral.request().content();
    String born = Fhir.text(patient.getBirthDateElement());
    sql.sql(
            "UPDATE referral SET patient = ?, birth_date = ?, service = ?, urgent = ?, patient_id ="
                + " ? WHERE id = ?")
        .params(
            encryption.encrypt(StringUtils.abbreviate(PartyNames.of(patient), LONGEST)),
            encryption.encrypt(born),
            encryption.encrypt(StringUtils.abbreviate(content.service(), LONGEST)),
            content.isUrgent() ? 1 : 0,
            patientId,
            referral.id())
        .update();
    add(referral.id(), textOf(referral, patient));
  }

  /** Whether a search finds the referral by what it has now. */
  public static boolean finds(String search, Referral referral) {
    List<String> terms =
        words(
                textOf(referral, referral.request().content().patient())
                    + " "
                    + requireNonNullElse(referral.fillerId(), ""))
            .toList();
    return words(search).allMatch(word -> terms.stream().anyMatch(term -> term.startsWith(word)));
  }

  private static String textOf(Referral referral, Patient patient) {
    return String.join(" ", referral.id(), referral.placerId().value(), textOf(patient));
  }

  /** The words by which a patient is found. */
  public static String textOf(Patient patient) {
    String born = Fhir.text(patient.getBirthDateElement());
    String names =
        patient.getName().stream()
            .map(HumanName::getNameAsSingleString)
            .filter(Objects::nonNull)
            .collect(joining(" "));
    String ids =
        patient.getIdentifier().stream()
            .map(Identifier::getValue)
            .filter(Objects::nonNull)
            .collect(joining(" "));
    return String.join(
        " ",
        born,
        born.replaceFirst("(.*)-(.*)-(.*)", "$2/$3/$1"),
        names,
        APOSTROPHES.replaceFrom(names.replace('-', ' '), ' '),
        ids);
  }

  void add(String referralId, String text) {
    List<Object[]> rows =
        words(text).map(word -> new Object[] {digests.ofWord(word), referralId}).toList();
    if (!rows.isEmpty()) {
      sql.sql("INSERT INTO referral_term (term, referral_id) VALUES :rows ON CONFLICT DO NOTHING")
          .param("rows", rows)
          .update();
    }
  }
}
