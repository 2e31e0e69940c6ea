package io.referralgateway.store;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.springframework.jdbc.core.simple.JdbcClient;

/**
 * Keeps what lists show of a referral, and the words by which it is found. Earlier names and ids
 * stay findable.
 */
final class ReferralIndex {
  private static final Splitter WORDS =
      Splitter.on(CharMatcher.whitespace().or(CharMatcher.is(','))).omitEmptyStrings();
  private static final int LONGEST = 200;
  private static final int MOST_WORDS = 100;

  private final JdbcClient sql;

  ReferralIndex(JdbcClient sql) {
    this.sql = sql;
  }

  static Stream<String> words(String text) {
    return WORDS
        .splitToStream(StringUtils.stripAccents(text).toLowerCase(Locale.ROOT))
        .map(word -> StringUtils.left(word, LONGEST))
        .distinct()
        .limit(MOST_WORDS);
  }

  /** Has the query ask that each word begins one of the referral's. */
  static void require(Query query, String column, String text) {
    words(text)
        .limit(6)
        .forEach(
            word ->
                query.where(
                    column
                        + " IN (SELECT referral_id FROM referral_term WHERE term >= ? AND term <"
                        + " ?)",
                    word,
                    word + "\uffff"));
  }

  void addRevision(Referral referral) {
    ResourceSet resources = referral.request().content().open();
    Patient patient = resources.only(Patient.class);
    String born = Summaries.value(patient.getBirthDateElement());
    sql.sql("UPDATE referral SET patient = ?, birth_date = ?, service = ? WHERE id = ?")
        .params(
            StringUtils.abbreviate(Summaries.nameOf(patient), LONGEST),
            born,
            StringUtils.abbreviate(
                Fhir.words(resources.only(ServiceRequest.class).getCode()), LONGEST),
            referral.id())
        .update();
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
    add(
        referral.id(),
        String.join(
            " ",
            referral.id(),
            referral.placerId().value(),
            born,
            born.replaceFirst("(.*)-(.*)-(.*)", "$2/$3/$1"),
            names,
            names.replace('-', ' '),
            ids));
  }

  void add(String referralId, String text) {
    words(text)
        .forEach(
            word ->
                sql.sql(
                        "INSERT INTO referral_term (term, referral_id) VALUES (?, ?) ON CONFLICT DO"
                            + " NOTHING")
                    .params(word, referralId)
                    .update());
  }
}
