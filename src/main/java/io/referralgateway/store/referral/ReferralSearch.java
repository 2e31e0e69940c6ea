package io.referralgateway.store.referral;

import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Lists of referrals, for the console. {@link DeskSearch} narrows them to one desk. */
@Component
public final class ReferralSearch {
  /** One line of a list. {@code recipient} is empty while there is none. */
  public record Row(
      String id,
      String number,
      String patient,
      String birthDate,
      String service,
      String referrer,
      String recipient,
      State state,
      Instant createdAt,
      Instant changedAt,
      @Nullable Instant quietSince,
      boolean urgent,
      boolean revised,
      String patientId,
      boolean part2) {
    /** The line for somebody who is shown only this. */
    public Row describing(Referral shown) {
      Content content = shown.request().content();
      Patient then = content.patient();
      return new Row(
          id,
          number,
          PartyNames.of(then),
          Fhir.text(then.getBirthDateElement()),
          content.service(),
          referrer,
          recipient,
          state,
          createdAt,
          changedAt,
          quietSince,
          content.isUrgent(),
          revised,
          patientId,
          Part2Notice.appliesTo(shown));
    }
  }

  /**
   * What to look for. An empty part asks for nothing.
   *
   * @param partner on either side
   * @param overdue by recipient: only referrals to those, which are past these limits
   */
  public record Criteria(
      String text,
      String partner,
      Set<State> states,
      TimeSpan made,
      @Nullable Map<String, TimeLimits> overdue) {}

  static final String COLUMNS =
      "referral.*, (SELECT COUNT(*) FROM revision WHERE referral_id = referral.id) AS revisions";

  private final Database database;

  public ReferralSearch(Database database) {
    this.database = database;
  }

  public Page<Row> all(Criteria criteria, String position, int size) {
    PagedQuery query = query(database, COLUMNS, criteria);
    if (criteria.text().isEmpty() && !criteria.partner().isEmpty()) {
      query.either(Stream.of("referrer = ?", "recipient = ?"), criteria.partner());
    } else {
      query.ifGiven(criteria.partner(), "? IN (referrer, recipient)");
    }
    return query.page(order(criteria), position, size, (row, n) -> row(row, database.encryption()));
  }

  /** The newest first. */
  public List<Row> ofPatients(List<String> patientIds) {
    return database
        .sql()
        .sql(
            "SELECT "
                + COLUMNS
                + " FROM referral WHERE patient_id IN (:ids) ORDER BY created_at DESC, id DESC")
        .param("ids", patientIds)
        .query((row, n) -> row(row, database.encryption()))
        .list();
  }

  /** The words' index gives ids in their order, so a page needs no other row than its own. */
  static PagedQuery.Order order(Criteria criteria) {
    return criteria.text().isEmpty()
        ? PagedQuery.Order.byTime("created_at")
        : PagedQuery.Order.byId("id");
  }

  static PagedQuery query(Database database, String columns, Criteria criteria) {
    PagedQuery query =
        new PagedQuery(database.sql(), "SELECT " + columns + " FROM referral")
            .during("created_at", criteria.made());

    new ReferralIndex(database).require(query, "referral.id", criteria.text());
    if (!criteria.states().isEmpty() && criteria.partner().isEmpty() && criteria.text().isEmpty()) {
      query.either(
          criteria.states().stream()
              .map(state -> "state IN " + PagedQuery.names(Stream.of(state))));
    } else if (!criteria.states().isEmpty()) {
      query.where(
          ReferralIndex.besides(criteria.text(), "state")
              + " IN "
              + PagedQuery.names(criteria.states().stream()));
    }
    Map<String, TimeLimits> limits = criteria.overdue();
    if (limits != null) {
      query.where(overdue(limits), valuesOf(limits).toArray());
    }
    return query;
  }

  /** The condition that a referral is past its recipient's limits. */
  static String overdue(Map<String, TimeLimits> limits) {
    return "(1 = 0"
        + (" OR (state = 'REQUESTED' AND recipient = ? AND created_at < ?) OR (recipient = ? AND"
                + " quiet_since < ?)")
            .repeat(limits.size())
        + ")";
  }

  static Stream<Object> valuesOf(Map<String, TimeLimits> limits) {
    return limits.entrySet().stream()
        .flatMap(
            each ->
                Stream.of(
                    each.getKey(),
                    each.getValue().madeBefore().toEpochMilli(),
                    each.getKey(),
                    each.getValue().quietBefore().toEpochMilli()));
  }

  static Row row(ResultSet row, Encryption encryption) throws SQLException {
    return new Row(
        row.getString("id"),
        encryption.searchedText(row, "placer_id"),
        encryption.text(row, "patient"),
        encryption.text(row, "birth_date"),
        encryption.text(row, "service"),
        row.getString("referrer"),
        PagedQuery.text(row, "recipient"),
        State.valueOf(row.getString("state")),
        PagedQuery.time(row, "created_at"),
        PagedQuery.time(row, "changed_at"),
        row.getObject("quiet_since") == null ? null : PagedQuery.time(row, "quiet_since"),
        row.getInt("urgent") == 1,
        row.getInt("revisions") > 1,
        PagedQuery.text(row, "patient_id"),
        row.getInt("part_2") == 1);
  }
}
