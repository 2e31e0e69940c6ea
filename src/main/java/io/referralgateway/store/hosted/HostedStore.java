package io.referralgateway.store.hosted;

import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Packed;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The FHIR resources that each partner can read. Every access names the partner. */
@Component
public final class HostedStore {

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;
  private final HostedIndex index;

  public HostedStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.index = new HostedIndex(database);
  }

  /** The resource, with its version and the time of its last change in meta. */
  public Optional<Resource> read(String partner, String type, String id) {
    return sql.sql("SELECT * FROM hosted_resource WHERE partner = ? AND type = ? AND id = ?")
        .params(partner, type, id)
        .query((row, n) -> resource(row, encryption))
        .optional();
  }

  public Optional<Task> task(String partner, String referralId) {
    database.lockReferral(referralId);
    return sql.sql(
            "SELECT * FROM hosted_resource WHERE referral_id = ? AND partner = ? AND type = 'Task'")
        .params(referralId, partner)
        .query((row, n) -> (Task) resource(row, encryption))
        .optional();
  }

  /** What the partner has itself created for a referral. */
  public List<Resource> createdBy(String partner, String referralId) {
    return sql.sql(
            "SELECT * FROM hosted_resource WHERE referral_id = ? AND partner = ? AND step IS NULL")
        .params(referralId, partner)
        .query((row, n) -> resource(row, encryption))
        .list();
  }

  /** The referral that a resource belongs to. */
  public Optional<String> referralOf(String partner, String type, String id) {
    return sql.sql(
            "SELECT referral_id FROM hosted_resource WHERE partner = ? AND type = ? AND id = ? AND"
                + " referral_id IS NOT NULL")
        .params(partner, type, id)
        .query(String.class)
        .optional();
  }

  /** Whether the partner created this resource, and so may change it. */
  public boolean isOwn(String partner, String type, String id) {
    return sql.sql(
                "SELECT COUNT(*) FROM hosted_resource WHERE partner = ? AND type = ? AND id = ? AND"
                    + " step IS NULL")
            .params(partner, type, id)
            .query(Integer.class)
            .single()
        > 0;
  }

  /** Whether the referrer asked with a Task, and that has this id. */
  public boolean isReferrersTask(Referral referral, String taskId) {
    return referral.request().format() == Format.FHIR && taskId.equals(taskIdFor(referral));
  }

  /** The id for a referrer's Task: the one that it has, else the referrer's own if that is free. */
  public String taskIdFor(Referral referral) {
    String wanted = ReferrerView.of(referral.request()).task().getIdPart();
    return task(referral.referrer(), referral.id())
        .map(Resource::getIdPart)
        .orElseGet(
            () ->
                wanted != null && referralOf(referral.referrer(), "Task", wanted).isEmpty()
                    ? wanted
                    : referral.id());
  }

  /**
   * Makes these, with its own reports, all that the partner can read of a referral. An earlier step
   * never replaces a later one.
   */
  public void publish(String partner, Referral referral, List<HostedBody> resources, Instant now) {
    database.lockReferral(referral.id());
    database.lock("task", resources.get(0).id);
    int step = referral.lastStep().number();
    if (sql.sql(
                "SELECT COUNT(*) FROM hosted_resource WHERE referral_id = ? AND partner = ? AND"
                    + " step > ?")
            .params(referral.id(), partner, step)
            .query(Integer.class)
            .single()
        > 0) {
      return;
    }
    if (referralOf(partner, "Task", resources.get(0).id)
        .filter(other -> !other.equals(referral.id()))
        .isPresent()) {
      throw new IllegalStateException("another referral has just taken this Task id");
    }
    Set<String> kept =
        resources.stream().map(body -> body.type + "/" + body.id).collect(Collectors.toSet());
    sql
        .sql(
            "SELECT type, id FROM hosted_resource WHERE referral_id = ? AND partner = ? AND step IS"
                + " NOT NULL")
        .params(referral.id(), partner)
        .query((row, n) -> List.of(row.getString("type"), row.getString("id")))
        .list()
        .stream()
        .filter(key -> !kept.contains(String.join("/", key)))
        .forEach(key -> delete(partner, key.get(0), key.get(1)));
    resources.forEach(
        resource -> store(partner, resource.isShared ? null : referral.id(), step, resource, now));
  }

  /** Stores a resource that the partner has created or changed. */
  public void put(String partner, String referralId, Resource resource, Instant now) {
    database.lockReferral(referralId);
    store(partner, referralId, null, new HostedBody(resource, false), now);
  }

  /** Stores a resource of the partner's that belongs to no referral. */
  public void put(String partner, Resource resource, Instant now) {
    database.lock("hosted", partner);
    store(partner, null, null, new HostedBody(resource, true), now);
  }

  /** Makes a Binary part of the referral whose report links it, so that it is kept as long. */
  public void adopt(String partner, String binaryId, String referralId) {
    sql.sql(
            "UPDATE hosted_resource SET referral_id = ? WHERE partner = ? AND type = 'Binary' AND"
                + " id = ? AND referral_id IS NULL")
        .params(referralId, partner, binaryId)
        .update();
  }

  public void delete(String partner, String type, String id) {
    sql.sql("DELETE FROM hosted_resource WHERE partner = ? AND type = ? AND id = ?")
        .params(partner, type, id)
        .update();
  }

  /**
   * The versions that are kept, the newest first. Only a Task has earlier ones: what a change takes
   * out of a request must no longer be readable.
   */
  public List<Resource> versions(String partner, String type, String id) {
    String rows =
        "SELECT version, updated_at, body, packed_body FROM %s WHERE partner = :partner AND type ="
            + " :type AND id = :id";
    return sql.sql(
            rows.formatted("hosted_resource")
                + " UNION ALL "
                + rows.formatted("hosted_version")
                + " ORDER BY version DESC")
        .params(Map.of("partner", partner, "type", type, "id", id))
        .query((row, n) -> resource(row, encryption))
        .list();
  }

  /** The version moves only if the content does. */
  private void store(
      String partner,
      @Nullable String referralId,
      @Nullable Integer step,
      HostedBody body,
      Instant now) {
    String row = " FROM hosted_resource WHERE partner = ? AND type = ? AND id = ?";
    List<String> key = List.of(partner, body.type, body.id);
    Optional<String> before =
        sql.sql("SELECT body, packed_body" + row)
            .params(key)
            .query((found, n) -> encryption.unpackText(found, "body"))
            .optional();
    if (before.filter(body.json::equals).isPresent()) {
      return;
    }
    if (body.type.equals("Task") && before.isPresent()) {
      String columns = "partner, type, id, version, updated_at, body, packed_body";
      sql.sql("INSERT INTO hosted_version (" + columns + ") SELECT " + columns + row)
          .params(key)
          .update();
    }

    Packed.Text stored = encryption.encrypt(body.stored.get());
    // Another node may have just stored the same, for a resource that referrals share.
    sql.sql(
            """
            INSERT INTO hosted_resource (partner, type, id, number, referral_id, step, version, created_at, updated_at, body, packed_body, indexed)
            VALUES (?, ?, ?, ?, ?, ?, 1, ?, ?, ?, ?, 1)
            ON CONFLICT (partner, type, id) DO UPDATE
              SET version = hosted_resource.version + 1, updated_at = excluded.updated_at, body = excluded.body, packed_body = excluded.packed_body,
                step = COALESCE(excluded.step, hosted_resource.step), number = COALESCE(hosted_resource.number, excluded.number)
              WHERE hosted_resource.body <> excluded.body OR hosted_resource.packed_body IS DISTINCT FROM excluded.packed_body
            RETURNING number
            """)
        .params(key)
        .params(
            Arrays.asList(
                HostedIndex.newNumber(),
                referralId,
                step,
                now.toEpochMilli(),
                now.toEpochMilli(),
                stored.plain(),
                stored.packed()))
        .query(Long.class)
        .optional()
        .ifPresent(number -> index.write(partner, body.type, number, body.terms.get()));
  }

  /** Gives the number of a Subscription's new event. */
  public long countEvent(String partner, String subscriptionId) {
    return database.write(
        () ->
            sql.sql(
                    "UPDATE hosted_resource SET events = COALESCE(events, 0) + 1 WHERE partner = ?"
                        + " AND type = 'Subscription' AND id = ? RETURNING events")
                .params(partner, subscriptionId)
                .query(Long.class)
                .optional()
                .orElse(0L));
  }

  public long eventsOf(String partner, String subscriptionId) {
    return sql.sql(
            "SELECT COALESCE(events, 0) FROM hosted_resource WHERE partner = ? AND type ="
                + " 'Subscription' AND id = ?")
        .params(partner, subscriptionId)
        .query(Long.class)
        .optional()
        .orElse(0L);
  }

  public HostedSearch search(String partner, String type) {
    return new HostedSearch(database, partner, type);
  }

  static Resource resource(ResultSet row, Encryption encryption) throws SQLException {
    Resource resource = Fhir.parse(encryption.unpackText(row, "body"));
    String version = row.getString("version");
    resource.setIdElement(new IdType(resource.fhirType(), resource.getIdPart(), version));
    resource
        .getMeta()
        .setVersionId(version)
        .setLastUpdatedElement(Fhir.instant(Instant.ofEpochMilli(row.getLong("updated_at"))));
    return resource;
  }
}
