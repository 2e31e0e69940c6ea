package io.referralgateway.store.patient;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import com.google.common.collect.Multimap;
import com.google.common.collect.Multimaps;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * Who got what of a patient. A read is recorded here and in the audit trail in one commit, before
 * anything is shown.
 */
@Component
public final class DisclosureStore {
  /**
   * One disclosure.
   *
   * @param partner empty for those who run the gateway
   * @param person the account that read it; empty for a delivery
   * @param confirmed false for a delivery that may not have arrived
   */
  public record Entry(
      Instant time,
      String partner,
      String person,
      String how,
      String purpose,
      String consent,
      List<String> what,
      String referralId,
      boolean confirmed) {}

  /**
   * Somebody who reads. {@code side} is their partner's part in the referral, and null in the
   * console.
   */
  public record Reader(String actor, String partner, @Nullable Party side) {
    public static Reader inConsole(String actor) {
      return new Reader(actor, "", null);
    }

    public static Reader at(Desk desk, String actor) {
      return new Reader(actor, desk.partner(), desk.party());
    }
  }

  private static final String DELIVERED = "delivery";
  private static final String INSERT =
      "INSERT INTO disclosure (id, at, patient_id, referral_id, message_id, delivery_id, partner,"
          + " actor, way, purpose, consent, kinds) ";

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;
  private final AuditTrail audit;

  public DisclosureStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.audit = new AuditTrail(database);
  }

  /**
   * Within the commit that stores what is to be sent. Another try with the same content adds
   * nothing.
   */
  public void sent(Delivery delivery, Disclosed disclosed) {
    if ((delivery.tries() <= 1 && !delivery.written())
        || !ofDelivery(delivery).contains(disclosed)) {
      insert(
          delivery.referralId(),
          null,
          delivery.id(),
          new Reader("", delivery.partner(), delivery.party()),
          DELIVERED,
          disclosed);
    }
  }

  /** For a delivery that repeats the bytes of another. */
  public void sentAgain(Delivery original, Delivery copy) {
    sent(
        copy,
        ofDelivery(original).stream().reduce(unrecorded(original), (earlier, later) -> later));
  }

  /** For one that an earlier release has made. */
  public void sentEarlier(Delivery delivery) {
    sent(delivery, unrecorded(delivery));
    sql.sql("UPDATE disclosure SET at = ? WHERE referral_id = ? AND delivery_id = ?")
        .params(delivery.changedAt().toEpochMilli(), delivery.referralId(), delivery.id())
        .update();
  }

  public void shown(Reader reader, String action, Referral shown) {
    shownWhole(reader, action, Map.of(shown.id(), Disclosed.onPage(shown, reader.side())));
  }

  public void shownWhole(Reader reader, String action, Map<String, Disclosed> byReferral) {
    Map<String, Disclosed> complete = new HashMap<>(byReferral);
    complete.replaceAll(
        (id, page) -> page.consent().isEmpty() ? underLastConsent(reader, id, page.kinds()) : page);
    read(reader, action, complete);
  }

  /** For a part of each referral, which went under the consent of its last delivery. */
  public void shownInPart(Reader reader, String action, Map<String, List<String>> kindsByReferral) {
    read(
        reader,
        action,
        Maps.toMap(
            kindsByReferral.keySet(),
            id -> underLastConsent(reader, id, requireNonNull(kindsByReferral.get(id)))));
  }

  public void listed(Reader reader, String action, List<String> referralIds) {
    Map<String, Disclosed> fresh =
        Maps.toMap(
            audit.notReadLately(reader.actor(), action, referralIds),
            id -> underLastConsent(reader, id, Disclosed.IN_A_LIST));
    commit(reader, action, fresh, fresh.keySet());
  }

  /**
   * What a partner's software reads of the hosted resources, by the types that it gets of each
   * referral.
   */
  public void hosted(String partner, String action, Multimap<String, String> typesByReferral) {
    ReferralStore referrals = new ReferralStore(database);
    Multimaps.index(
            typesByReferral.keySet(),
            id -> referrals.isRecipient(partner, id) ? Party.RECIPIENT : Party.REFERRER)
        .asMap()
        .forEach(
            (side, ids) ->
                shownInPart(
                    new Reader(AuditTrail.partner(partner), partner, side),
                    action,
                    Maps.toMap(ids, id -> Disclosed.kindsOf(typesByReferral.get(id)))));
  }

  /** {@code referralId} is empty for a message that belongs to none. */
  public void messageRead(String actor, String messageId, String referralId) {
    String action = "read message " + messageId;
    if (!audit.notReadLately(actor, action, List.of(referralId)).isEmpty()) {
      database.run(
          () -> {
            audit.changed(actor, action, referralId);
            insert(
                referralId,
                messageId,
                null,
                Reader.inConsole(actor),
                "read a message",
                new Disclosed(Disclosed.TO_OPERATOR, "", List.of("a whole message")));
          });
    }
  }

  /** A screening is known by the message that brought it. */
  public void screeningsRead(
      Reader reader, String action, List<String> messageIds, Disclosed what) {
    List<String> fresh =
        messageIds.stream()
            .filter(
                id ->
                    select(
                            "message_id = ? AND at > ? AND actor = ? AND way = ?",
                            id,
                            Instant.now().minus(AuditTrail.SAME_READ).toEpochMilli(),
                            reader.actor(),
                            action)
                        .isEmpty())
            .toList();
    if (!fresh.isEmpty()) {
      database.run(
          () ->
              fresh.forEach(
                  id -> {
                    audit.aboutPatient(
                        reader.actor(),
                        action + " " + id,
                        sql.sql("SELECT patient_id FROM message WHERE id = ?")
                            .param(id)
                            .query(String.class)
                            .single());
                    insert("", id, null, reader, action, what);
                  }));
    }
  }

  /** The oldest first, without the deliveries whose every try is known to have failed. */
  public List<Entry> of(List<String> patientIds, List<String> messageIds) {
    return sql.sql(
            """
            SELECT * FROM (SELECT disclosure.*, (SELECT state FROM delivery WHERE delivery.id = delivery_id) AS state FROM disclosure
              WHERE patient_id IN (:patients) OR (message_id IN (:messages) AND message_id IS NOT NULL)) AS hers
            WHERE state IS NULL OR state <> 'PENDING' ORDER BY at, id
            """)
        .param("patients", patientIds)
        .param("messages", messageIds.isEmpty() ? List.of("") : messageIds)
        .query(
            (row, n) ->
                new Entry(
                    PagedQuery.time(row, "at"),
                    row.getString("partner"),
                    row.getString("actor"),
                    row.getString("way"),
                    encryption.text(row, "purpose"),
                    encryption.text(row, "consent"),
                    encryption.list(row, "kinds"),
                    row.getString("referral_id"),
                    row.getString("delivery_id") == null
                        || "DELIVERED".equals(row.getString("state"))))
        .list();
  }

  private void read(Reader reader, String action, Map<String, Disclosed> byReferral) {
    Map<String, Disclosed> fresh =
        Map.copyOf(
            Maps.filterEntries(
                byReferral,
                each ->
                    !select(
                            "referral_id = ? AND partner = ? AND at > ? AND actor = ? AND way = ?",
                            each.getKey(),
                            reader.partner(),
                            Instant.now().minus(AuditTrail.SAME_READ).toEpochMilli(),
                            reader.actor(),
                            action)
                        .contains(each.getValue())));
    commit(reader, action, fresh, audit.notReadLately(reader.actor(), action, byReferral.keySet()));
  }

  private void commit(
      Reader reader, String action, Map<String, Disclosed> disclosed, Collection<String> audited) {
    if (!disclosed.isEmpty() || !audited.isEmpty()) {
      database.run(
          () -> {
            audited.forEach(id -> audit.changed(reader.actor(), action, id));
            disclosed.forEach((id, what) -> insert(id, null, null, reader, action, what));
          });
    }
  }

  private Disclosed underLastConsent(Reader reader, String referralId, List<String> kinds) {
    return new Disclosed(
        Disclosed.purposeFor(reader.side()),
        reader.side() != Party.RECIPIENT
            ? ""
            : select(
                    "referral_id = ? AND partner = ? AND delivery_id IS NOT NULL ORDER BY at DESC"
                        + " LIMIT 1",
                    referralId,
                    reader.partner())
                .stream()
                .map(Disclosed::consent)
                .findFirst()
                .orElse(""),
        kinds);
  }

  private static Disclosed unrecorded(Delivery delivery) {
    return new Disclosed(
        Disclosed.purposeFor(delivery.party()), "not recorded", List.of("not recorded"));
  }

  private List<Disclosed> ofDelivery(Delivery delivery) {
    return select(
        "referral_id = ? AND partner = ? AND delivery_id = ? ORDER BY at",
        delivery.referralId(),
        delivery.partner(),
        delivery.id());
  }

  private List<Disclosed> select(String condition, Object... values) {
    return sql.sql("SELECT purpose, consent, kinds FROM disclosure WHERE " + condition)
        .params(values)
        .query(
            (row, n) ->
                new Disclosed(
                    encryption.text(row, "purpose"),
                    encryption.text(row, "consent"),
                    encryption.list(row, "kinds")))
        .list();
  }

  private void insert(
      String referralId,
      @Nullable String messageId,
      @Nullable String deliveryId,
      Reader reader,
      String way,
      Disclosed what) {
    sql.sql(
            INSERT
                + "VALUES (?, ?, COALESCE((SELECT patient_id FROM referral WHERE id = ?), (SELECT"
                + " patient_id FROM message WHERE id = ?)), ?, ?, ?, ?, ?, ?, ?, ?, ?)")
        .params(
            Arrays.asList(
                SortableIds.next(),
                Instant.now().toEpochMilli(),
                referralId,
                messageId,
                referralId,
                messageId,
                deliveryId,
                reader.partner(),
                reader.actor(),
                way,
                encryption.encrypt(what.purpose()),
                encryption.encrypt(what.consent()),
                encryption.encrypt(what.kinds())))
        .update();
  }
}
