package io.referralgateway.store.referral;

import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Lists of referrals, for the console and the inbox. */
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
      boolean revised) {
    /** The line for an earlier request than the last. */
    public Row describing(Content content) {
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
          revised);
    }
  }

  /**
   * What to look for. An empty part asks for nothing.
   *
   * @param partner on either side
   * @param unansweredSince by recipient: only referrals to those, still unanswered and made before
   *     that time
   */
  public record Criteria(
      String text,
      String partner,
      Set<State> states,
      TimeSpan made,
      @Nullable Map<String, Instant> unansweredSince) {}

  private final JdbcClient sql;

  public ReferralSearch(Database database) {
    this.sql = database.sql();
  }

  public Page<Row> all(Criteria criteria, String position, int size) {
    PagedQuery query = query(criteria);
    if (criteria.text().isEmpty() && !criteria.partner().isEmpty()) {
      query.either(Stream.of("referrer = ?", "recipient = ?"), criteria.partner());
    } else {
      query.ifGiven(criteria.partner(), "? IN (referrer, recipient)");
    }
    return query.page(order(criteria), position, size, (row, n) -> row(row));
  }

  /** Only what has reached this recipient. */
  public Page<Row> receivedBy(String recipient, Criteria criteria, String position, int size) {
    return query(criteria)
        .where(
            ReferralIndex.besides(criteria.text(), "recipient") + " = ? AND shown_step IS NOT NULL",
            recipient)
        .page(order(criteria), position, size, (row, n) -> row(row));
  }

  public Map<State, Integer> countsFor(String recipient) {
    return sql
        .sql(
            "SELECT state, COUNT(*) AS n FROM referral WHERE recipient = ? AND shown_step IS NOT"
                + " NULL GROUP BY state")
        .param(recipient)
        .query((row, n) -> Map.entry(State.valueOf(row.getString("state")), row.getInt("n")))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** The words' index gives ids in their order, so a page needs no other row than its own. */
  private static PagedQuery.Order order(Criteria criteria) {
    return criteria.text().isEmpty()
        ? PagedQuery.Order.byTime("created_at")
        : PagedQuery.Order.byId("id");
  }

  private PagedQuery query(Criteria criteria) {
    PagedQuery query =
        new PagedQuery(
                sql,
                "SELECT referral.*, (SELECT COUNT(*) FROM revision WHERE referral_id = referral.id)"
                    + " AS revisions FROM referral")
            .during("created_at", criteria.made());

    new ReferralIndex(sql).require(query, "referral.id", criteria.text());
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
    Map<String, Instant> limits = criteria.unansweredSince();
    if (limits != null) {
      query.where(
          "state = 'REQUESTED' AND (1 = 0"
              + " OR (recipient = ? AND created_at < ?)".repeat(limits.size())
              + ")",
          limits.entrySet().stream()
              .flatMap(limit -> Stream.of(limit.getKey(), limit.getValue().toEpochMilli()))
              .toArray());
    }
    return query;
  }

  private static Row row(ResultSet row) throws SQLException {
    return new Row(
        row.getString("id"),
        row.getString("placer_id"),
        row.getString("patient"),
        row.getString("birth_date"),
        row.getString("service"),
        row.getString("referrer"),
        PagedQuery.text(row, "recipient"),
        State.valueOf(row.getString("state")),
        PagedQuery.time(row, "created_at"),
        PagedQuery.time(row, "changed_at"),
        row.getInt("revisions") > 1);
  }
}
