package io.referralgateway.store.operations;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import io.referralgateway.referral.need.NeedResults;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.referral.NeedStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Reads what a report counts of each referral. None of it names a patient. */
@Component
public final class ReportFacts {
  /**
   * One referral. A wait is in milliseconds from when it was made, and negative while it lasts.
   *
   * @param recipient empty while there is none
   */
  public record Fact(
      String referrer,
      String recipient,
      String service,
      State state,
      String outcome,
      long toAccept,
      long toClose) {}

  /** One referral, for counting by need. {@code family} is empty for one that stands alone. */
  public record NeedFact(
      String family,
      List<String> needs,
      String postalCode,
      NeedResults results,
      boolean passedOn) {}

  /** A referral that is gone still counts. */
  private static final List<String> TABLES = List.of("referral", "deleted_referral");

  private final JdbcClient sql;
  private final Encryption encryption;

  public ReportFacts(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /**
   * The median time until a recipient took or declined each of its last twenty referrals. One that
   * has waited for a day or more counts with its wait so far. Empty with fewer than three.
   */
  public Optional<Duration> usualAnswer(String recipient, Instant now) {
    List<Long> waits =
        sql
            .sql(
                """
                SELECT COALESCE(accepted_at, closed_at, :now) - created_at FROM referral
                WHERE recipient = :recipient AND (accepted_at IS NOT NULL OR state = 'DECLINED' OR (state = 'REQUESTED' AND created_at < :yesterday))
                ORDER BY created_at DESC LIMIT 20
                """)
            .param("now", now.toEpochMilli())
            .param("recipient", recipient)
            .param("yesterday", now.minus(Duration.ofDays(1)).toEpochMilli())
            .query((row, n) -> row.getLong(1))
            .list()
            .stream()
            .sorted()
            .toList();
    return waits.size() < 3
        ? Optional.empty()
        : Optional.of(Duration.ofMillis(waits.get(waits.size() / 2)));
  }

  public Optional<Instant> firstReferral() {
    return TABLES.stream()
        .flatMap(
            table ->
                sql
                    .sql("SELECT created_at FROM " + table + " ORDER BY created_at LIMIT 1")
                    .query(Long.class)
                    .optional()
                    .stream())
        .min(Comparator.naturalOrder())
        .map(Instant::ofEpochMilli);
  }

  /**
   * A referral that was withdrawn as a mistake is none.
   *
   * @param partner empty for any
   * @param side that partner's part in them; null for either
   * @param asItsStaff leaves out what is for that partner and has not reached it
   */
  public void scan(
      TimeSpan made,
      String partner,
      @Nullable Party side,
      boolean asItsStaff,
      Consumer<Fact> count) {
    TABLES.forEach(table -> scan(table, made, partner, side, asItsStaff, count));
  }

  private void scan(
      String table,
      TimeSpan made,
      String partner,
      @Nullable Party side,
      boolean asItsStaff,
      Consumer<Fact> count) {
    sql.sql(
            """
            SELECT referrer, COALESCE(recipient, ''), service, state, outcome,
              COALESCE(accepted_at - created_at, -1), COALESCE(closed_at - created_at, -1)
            FROM %s WHERE created_at >= :from AND created_at < :until AND state <> 'ENTERED_IN_ERROR'
            """
                    .formatted(table)
                + ofPartner(partner, side, asItsStaff))
        .param("from", made.from().toEpochMilli())
        .param("until", made.until().toEpochMilli())
        .param("partner", partner)
        .query(
            row -> {
              count.accept(
                  new Fact(
                      row.getString(1),
                      row.getString(2),
                      encryption.decrypt(row.getString(3)),
                      State.valueOf(row.getString(4)),
                      encryption.decrypt(row.getString(5)),
                      row.getLong(6),
                      row.getLong(7)));
            });
  }

  /**
   * The same for the referrals that have a need. One that was made from another counts when the
   * first of its family was made.
   */
  public void scanNeeds(
      TimeSpan made,
      String partner,
      @Nullable Party side,
      boolean asItsStaff,
      Consumer<NeedFact> count) {
    for (String table : TABLES) {
      for (String since :
          List.of(
              "family IS NULL AND created_at >= :from AND created_at < :until",
              "family_at >= :from AND family_at < :until")) {
        sql.sql(
                "SELECT family, needs, postal_code, results, first_step FROM %s WHERE %s AND needs <> '' AND state <> 'ENTERED_IN_ERROR'"
                        .formatted(table, since)
                    + ofPartner(partner, side, asItsStaff))
            .param("from", made.from().toEpochMilli())
            .param("until", made.until().toEpochMilli())
            .param("partner", partner)
            .query(
                row -> {
                  count.accept(
                      new NeedFact(
                          PagedQuery.text(row, "family"),
                          NeedStore.needsIn(row, encryption),
                          encryption.text(row, "postal_code"),
                          NeedStore.resultsIn(row, encryption),
                          row.getObject("first_step") != null));
                });
      }
    }
  }

  private static String ofPartner(String partner, @Nullable Party side, boolean asItsStaff) {
    return partner.isEmpty()
        ? ""
        : " AND (%s OR %s)"
            .formatted(
                side == Party.RECIPIENT ? "1 = 0" : "referrer = :partner",
                side == Party.REFERRER
                    ? "1 = 0"
                    : asItsStaff
                        ? "(recipient = :partner AND shown_step IS NOT NULL)"
                        : "recipient = :partner");
  }
}
