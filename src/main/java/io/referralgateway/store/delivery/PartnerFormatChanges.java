package io.referralgateway.store.delivery;

import com.google.common.collect.Lists;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Gives a partner that has been changed to FHIR, or to another guide or exchange, a Task for each
 * of its open referrals. It could not answer without one. In any other format it answers by the
 * referral's number, so nothing is sent.
 *
 * <p>When what a partner {@code receives} has changed, nothing that was written under the old
 * setting goes out or stays hosted.
 */
@Component
public final class PartnerFormatChanges {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.Handovers");
  private static final String OPEN =
      "state IN "
          + PagedQuery.names(
              Arrays.stream(State.values()).filter(state -> !LifeCycle.isFinal(state)));
  private static final String WITHOUT_TASK =
      " AND NOT EXISTS (SELECT 1 FROM hosted_resource WHERE referral_id = referral.id AND partner ="
          + " :partner AND type = 'Task')";

  private final Database database;
  private final JdbcClient sql;
  private final DeliveryStore deliveries;

  PartnerFormatChanges(Database database, DeliveryStore deliveries) {
    this.database = database;
    this.sql = database.sql();
    this.deliveries = deliveries;
  }

  /**
   * For a start. A partner's new format is recorded last, so if the start is interrupted, the next
   * one does the rest. Those that have had no referral yet are only recorded, in one commit.
   */
  public void applyToAll(List<Partner> partners) {
    Set<List<String>> recorded =
        Set.copyOf(
            sql.sql("SELECT partner, way, receives FROM partner_way")
                .query((row, n) -> List.of(row.getString(1), row.getString(2), row.getString(3)))
                .list());
    List<Partner> changed =
        partners.stream()
            .filter(
                partner ->
                    !recorded.contains(List.of(partner.id(), way(partner), receives(partner))))
            .toList();
    if (!changed.isEmpty()) {
      database
          .write(() -> changed.stream().filter(partner -> !recordIfUnused(partner)).toList())
          .forEach(partner -> applyTo(partner, partner));
    }
  }

  private boolean recordIfUnused(Partner partner) {
    return sql.sql(
                """
                INSERT INTO partner_way (partner, way, receives) SELECT :id, :way, :receives
                WHERE NOT EXISTS (SELECT 1 FROM referral WHERE recipient = :id) AND NOT EXISTS (SELECT 1 FROM referral WHERE referrer = :id)
                ON CONFLICT (partner) DO NOTHING
                """)
            .params(Map.of("id", partner.id(), "way", way(partner), "receives", receives(partner)))
            .update()
        == 1;
  }

  /**
   * For an edit that a running node takes up. Another node may have recorded the change already,
   * while this one still wrote under the {@code earlier} settings.
   */
  public void applyTo(Partner partner, Partner earlier) {
    String way = way(partner);
    String receives = receives(partner);
    Optional<String> before = recorded("way", partner);
    boolean sameWay = before.filter(way::equals).isPresent() && way.equals(way(earlier));
    boolean sameReceives =
        recorded("receives", partner).orElse("").equals(receives)
            && receives.equals(receives(earlier));
    if (sameWay && sameReceives) {
      return;
    }
    if (!sameReceives) {
      database.run(() -> deliveries.discardPayloadsTo(partner.id()));
    }
    boolean hostedAnew =
        !sameReceives
            && partner
                .fhir()
                .filter(link -> link.exchange() == PartnerSettings.Exchange.HOSTED)
                .isPresent();
    partner
        .fhir()
        .filter(link -> !sameWay || hostedAnew)
        .ifPresent(
            link -> {
              // What the recipient has had, with all that it has reported since.
              int count =
                  send(
                      partner.id(),
                      Party.RECIPIENT,
                      "SELECT id, (SELECT MAX(number) FROM step WHERE referral_id = referral.id AND"
                          + " (number = shown_step OR kind = 'REPORTED')) AS step FROM referral"
                          + " WHERE recipient = :partner AND shown_step IS NOT NULL AND "
                          + OPEN
                          + (before.isEmpty() && !hostedAnew ? WITHOUT_TASK : ""));
              if (link.exchange() == PartnerSettings.Exchange.HOSTED) {
                count +=
                    send(
                        partner.id(),
                        Party.REFERRER,
                        "SELECT id, (SELECT MAX(number) FROM step WHERE referral_id = referral.id)"
                            + " AS step FROM referral WHERE referrer = :partner AND "
                            + OPEN
                            + WITHOUT_TASK);
              }
              if (count > 0) {
                LOG.info(
                    "{} open referrals go to {} again, since its format, its exchange or what it"
                        + " receives has changed",
                    count,
                    partner.id());
              }
            });
    database.run(
        () -> {
          sql.sql(
                  "INSERT INTO partner_way (partner, way, receives) VALUES (?, ?, ?) ON CONFLICT"
                      + " (partner) DO UPDATE SET way = excluded.way, receives ="
                      + " excluded.receives")
              .params(partner.id(), way, receives)
              .update();
          if (!sameReceives) {
            sql.sql("UPDATE partner_way SET receives_since = ? WHERE partner = ?")
                .params(Instant.now().toEpochMilli(), partner.id())
                .update();
          }
        });
  }

  /**
   * Whether what the partner receives has changed since then, so that what was written before may
   * have too much.
   */
  public boolean receivesOtherSince(Partner partner, Instant then) {
    return sql.sql("SELECT COUNT(*) FROM partner_way WHERE partner = ? AND receives_since > ?")
            .params(partner.id(), then.toEpochMilli())
            .query(Integer.class)
            .single()
        > 0;
  }

  private static String way(Partner partner) {
    return partner.fhir().map(link -> link.guide() + " " + link.exchange()).orElse("");
  }

  private Optional<String> recorded(String column, Partner partner) {
    return sql.sql("SELECT " + column + " FROM partner_way WHERE partner = ?")
        .param(partner.id())
        .query(String.class)
        .optional();
  }

  /** All settings that decide what a recipient of the minimum gets. */
  private static String receives(Partner partner) {
    return partner.receivesMinimum()
        ? "minimum "
            + partner.receiving().alsoReceives()
            + partner.organisation().services().stream()
                .map(PartnerSettings.Service::useCase)
                .toList()
        : "";
  }

  private int send(String partner, Party party, String query) {
    List<Map.Entry<String, Integer>> steps =
        sql.sql(query)
            .param("partner", partner)
            .query((row, n) -> Map.entry(row.getString("id"), row.getInt("step")))
            .list();
    int count = 0;
    for (List<Map.Entry<String, Integer>> some : Lists.partition(steps, 100)) {
      count +=
          database.write(
              () ->
                  some.stream()
                      .filter(step -> !isUnderWay(step.getKey(), step.getValue(), party))
                      .map(
                          step ->
                              deliveries.add(
                                  step.getKey(),
                                  step.getValue(),
                                  party,
                                  Delivery.Kind.CONTENT,
                                  partner,
                                  Instant.now()))
                      .toList()
                      .size());
    }
    return count;
  }

  /** Whether a delivery is still open. That one will be written in the new format anyway. */
  private boolean isUnderWay(String referralId, int step, Party party) {
    return deliveries.ofReferral(referralId).stream()
        .filter(delivery -> delivery.party() == party && delivery.kind() == Delivery.Kind.CONTENT)
        .anyMatch(
            delivery ->
                delivery.status() == Delivery.Status.PENDING
                    || delivery.status() == Delivery.Status.UNKNOWN
                    || (delivery.status() == Delivery.Status.HELD && delivery.step() == step));
  }
}
