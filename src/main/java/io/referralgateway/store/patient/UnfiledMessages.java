package io.referralgateway.store.patient;

import com.google.common.cache.CacheBuilder;
import com.google.common.cache.CacheLoader;
import com.google.common.cache.LoadingCache;
import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.text.Texts;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Finds a patient's messages that belong to no referral, such as those that were refused. */
@Component
public final class UnfiledMessages {
  private final Database database;
  private final JdbcClient sql;

  UnfiledMessages(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /**
   * Their ids, the oldest first. A message that could not be read has no search words, so the text
   * of those that still wait is searched too; with {@code thorough}, that of all.
   */
  public List<String> of(List<PatientStore.Member> patient, boolean thorough) {
    Set<String> found =
        new TreeSet<>(
            sql.sql(
                    "SELECT id FROM message WHERE patient_id IN (:ids) AND referral_id || '' IS"
                        + " NULL")
                .param("ids", patient.stream().map(PatientStore.Member::id).toList())
                .query((row, n) -> row.getString(1))
                .list());
    List<PatientIdentity> identities =
        patient.stream()
            .map(PatientStore.Member::identity)
            .filter(each -> !each.equals(PatientIdentity.UNKNOWN))
            .toList();
    if (identities.isEmpty()) {
      return List.copyOf(found);
    }
    identities.forEach(identity -> found.addAll(byWords(identity)));
    LoadingCache<String, Pattern> patterns =
        CacheBuilder.newBuilder().build(CacheLoader.from(UnfiledMessages::wholeWord));
    for (String id :
        sql.sql(
                "SELECT id FROM message WHERE patient_id IS NULL AND "
                    + (thorough ? "referral_id IS NULL" : "outcome = 'REFUSED'"))
            .query((row, n) -> row.getString(1))
            .list()) {
      String text =
          sql.sql("SELECT body FROM message WHERE id = ?")
              .param(id)
              .query(
                  (row, n) ->
                      folded(Texts.decode(database.encryption().unpack(row, "body").array())))
              .optional()
              .orElse("");
      if (identities.stream()
          .anyMatch(
              identity ->
                  identity.isNamedBy(word -> patterns.getUnchecked(word).matcher(text).find()))) {
        found.add(id);
      }
    }
    return List.copyOf(found);
  }

  private List<String> byWords(PatientIdentity identity) {
    return Stream.concat(
            Stream.of(identity.birthDate()),
            identity.records().stream().map(PatientIdentity.RecordNumber::value))
        .flatMap(text -> ReferralIndex.words(text).limit(1))
        .map(new ReferralIndex(database)::is)
        .flatMap(
            word ->
                sql
                    .sql(
                        "SELECT id FROM message_term CROSS JOIN message WHERE id = message_id AND"
                            + " referral_id IS NULL AND patient_id IS NULL AND "
                            + word.sql())
                    .params(word.values())
                    .query((row, n) -> row.getString(1))
                    .list()
                    .stream())
        .distinct()
        .filter(
            id -> {
              List<String> terms =
                  sql.sql("SELECT term FROM message_term WHERE message_id = ?")
                      .param(id)
                      .query((row, n) -> row.getString(1))
                      .list();
              return identity.isNamedBy(
                  text ->
                      ReferralIndex.words(text)
                          .allMatch(
                              word ->
                                  !Collections.disjoint(
                                      terms, database.digests().formsOfWord(word))));
            })
        .toList();
  }

  /** HL7 writes a date without hyphens, and may add a time. */
  private static Pattern wholeWord(String word) {
    return Pattern.compile(
        "(?<![\\p{L}\\p{N}-])"
            + (word.matches("\\d{4}-\\d\\d-\\d\\d")
                ? word.replace("-", "-?")
                : Pattern.quote(folded(word)) + "(?![\\p{L}\\p{N}-])"));
  }

  private static String folded(String text) {
    return StringUtils.stripAccents(text).toLowerCase(Locale.ROOT);
  }
}
