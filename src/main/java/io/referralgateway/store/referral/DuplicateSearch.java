package io.referralgateway.store.referral;

import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.text.Texts;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Finds a partner's open referrals that seem to be for the same person and need. */
@Component
public final class DuplicateSearch {

  /**
   * What a referral is for. Where a need is not known, the recipient and the service stand for it.
   */
  public record Purpose(List<String> needs, String recipient, String service) {

    boolean isLike(Purpose other) {
      return (needs.isEmpty() || other.needs.isEmpty())
          ? recipient.equals(other.recipient) && service.equals(other.service)
          : !Collections.disjoint(needs, other.needs);
    }
  }

  public record Found(
      String id,
      String number,
      String referrer,
      Purpose purpose,
      Instant madeAt,
      String family,
      PatientIdentity patient) {}

  private static final String SELECT = "SELECT referral.*, patient.identity FROM ";
  private static final int MOST_CANDIDATES = 50;

  private final Database database;
  private final JdbcClient sql;

  DuplicateSearch(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /**
   * Among those that the partner has sent or received. {@code madeFrom} is a referral whose family
   * does not count, or empty.
   */
  public List<Found> ofPlanned(
      String partner, PatientIdentity patient, Purpose purpose, String madeFrom) {
    return like(patient, purpose, byId(madeFrom).map(Found::family).orElse(""), partner, partner);
  }

  /** Among the others that its recipient has received. */
  public List<Found> ofReceived(String id) {
    return byId(id)
        .map(own -> like(own.patient, own.purpose, own.family, "", own.purpose.recipient))
        .orElse(List.of());
  }

  private Optional<Found> byId(String id) {
    return sql.sql(
            SELECT + "referral JOIN patient ON patient.id = patient_id WHERE referral.id = ?")
        .param(id)
        .query((row, n) -> found(row))
        .optional();
  }

  private List<Found> like(
      PatientIdentity patient, Purpose purpose, String family, String referrer, String recipient) {
    ReferralIndex index = new ReferralIndex(database);
    ReferralIndex.TermCondition born = index.is(patient.birthDate());
    ReferralIndex.TermCondition named =
        index.is(
            patient.names().stream()
                .flatMap(name -> ReferralIndex.words(name.family().replace('-', ' ')))
                .findFirst()
                .orElse(""));
    return sql
        .sql(
            SELECT
                + "referral_term born CROSS JOIN referral CROSS JOIN patient WHERE referral.id ="
                + " born.referral_id AND patient.id = patient_id AND born."
                + born.sql()
                + " AND closed_at IS NULL AND (referrer || '' = ? OR (recipient || '' = ? AND"
                + " shown_step IS NOT NULL)) AND EXISTS (SELECT 1 FROM referral_term WHERE"
                + " referral_id = referral.id AND "
                + named.sql()
                + ") ORDER BY born.referral_id DESC LIMIT "
                + MOST_CANDIDATES)
        .params(born.values())
        .params(referrer, recipient)
        .params(named.values())
        .query((row, n) -> found(row))
        .list()
        .stream()
        .filter(
            other ->
                !other.family.equals(family)
                    && purpose.isLike(other.purpose)
                    && withoutMadeUpNumbers(patient).mayBe(withoutMadeUpNumbers(other.patient)))
        .toList();
  }

  /**
   * A form gives a person without a number that of her referral, and two such must not tell her
   * from herself.
   */
  private static PatientIdentity withoutMadeUpNumbers(PatientIdentity patient) {
    return new PatientIdentity(
        patient.names(),
        patient.birthDate(),
        patient.records().stream()
            .filter(number -> !number.value().matches("W-[0-9A-F]{10}"))
            .toList());
  }

  private Found found(ResultSet row) throws SQLException {
    Encryption encryption = database.encryption();
    return new Found(
        row.getString("id"),
        encryption.searchedText(row, "placer_id"),
        row.getString("referrer"),
        new Purpose(
            NeedStore.needsIn(row, encryption),
            PagedQuery.text(row, "recipient"),
            encryption.text(row, "service")),
        PagedQuery.time(row, "created_at"),
        Texts.first(PagedQuery.text(row, "family"), row.getString("id")),
        JsonMapper.shared().readValue(encryption.text(row, "identity"), PatientIdentity.class));
  }
}
