package io.referralgateway.store.referral;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Patients, and the links that say that two of them are one person. */
@Component
public final class PatientStore {
  /** Her identity is unknown once she has no referral. */
  public record Member(String id, PatientIdentity identity) {}

  /** A number that stands for "unknown" may be that of thousands. */
  private static final int MOST_CANDIDATES = 50;

  private final Database database;
  private final JdbcClient sql;

  public PatientStore(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  public Optional<String> ofReferral(String referralId) {
    return sql.sql("SELECT patient_id FROM referral WHERE id = ? AND patient_id IS NOT NULL")
        .param(referralId)
        .query(String.class)
        .optional();
  }

  /**
   * The patients who are the same person as this one, the one whose id stands for all first. None
   * for an unknown id.
   */
  public List<Member> linkedWith(String id) {
    Optional<String> main = mainOf(id);
    while (main.isPresent() && database.lock("patient", main.get())) {
      main = mainOf(id);
    }
    return main.map(
            found ->
                sql.sql(
                        "SELECT id, identity FROM patient WHERE id = :id OR linked_to = :id ORDER"
                            + " BY CASE WHEN id = :id THEN 0 ELSE 1 END, id")
                    .param("id", found)
                    .query((row, n) -> member(row))
                    .list())
        .orElse(List.of());
  }

  public List<String> idsLinkedWith(String id) {
    return linkedWith(id).stream().map(Member::id).toList();
  }

  /** The ids of the referrals of these, the oldest first. */
  public List<String> referralsOf(List<String> ids) {
    return sql.sql("SELECT id FROM referral WHERE patient_id IN (:ids) ORDER BY created_at, id")
        .param("ids", ids)
        .query((row, n) -> row.getString(1))
        .list();
  }

  /** Those who have had this number from any issuer, also if their referrals are gone. */
  public List<String> withNumber(String number) {
    return sql.sql(
            "SELECT DISTINCT patient_id FROM patient_record WHERE number IN (?, ?) LIMIT "
                + MOST_CANDIDATES)
        .params(database.digests().eitherOf(Digest.of(number)))
        .query((row, n) -> row.getString(1))
        .list();
  }

  /**
   * Those who have a referral with her birth date or one of her numbers, and whom nothing tells
   * from her.
   */
  public List<Member> resembling(PatientIdentity identity) {
    ReferralIndex.TermCondition born = new ReferralIndex(database).is(identity.birthDate());
    return Stream.concat(
            sql
                .sql(
                    "SELECT DISTINCT patient_id FROM referral_term CROSS JOIN referral WHERE id ="
                        + " referral_id AND patient_id IS NOT NULL AND "
                        + born.sql()
                        + " LIMIT 1000")
                .params(born.values())
                .query((row, n) -> row.getString(1))
                .list()
                .stream(),
            identity.records().stream().flatMap(each -> withNumber(each.value()).stream()))
        .distinct()
        .flatMap(id -> byId(id).stream())
        .filter(other -> identity.mayBe(other.identity()))
        .toList();
  }

  /**
   * The older id stands for both. What is hosted of either is judged again, since the other may
   * have withdrawn consent.
   */
  public void link(String one, String other) {
    List<String> mains =
        Stream.of(one, other)
            .sorted()
            .map(id -> linkedWith(id).get(0).id())
            .distinct()
            .sorted()
            .toList();
    if (mains.size() == 2) {
      sql.sql("UPDATE patient SET linked_to = :kept WHERE id = :joined OR linked_to = :joined")
          .param("kept", mains.get(0))
          .param("joined", mains.get(1))
          .update();
      sql.sql(
              "UPDATE referral SET served_until = 0 WHERE patient_id IN (:ids) AND EXISTS (SELECT 1"
                  + " FROM withdrawal WHERE patient_id IN (:ids))")
          .param("ids", idsLinkedWith(one))
          .update();
    }
  }

  /** The others stay linked. */
  public void unlink(String id) {
    List<String> rest = idsLinkedWith(id).stream().filter(other -> !other.equals(id)).toList();
    sql.sql("UPDATE patient SET linked_to = NULL WHERE id = ?").param(id).update();
    if (!rest.isEmpty()) {
      sql.sql("UPDATE patient SET linked_to = NULLIF(:main, id) WHERE id IN (:ids)")
          .param("main", rest.get(0))
          .param("ids", rest)
          .update();
    }
  }

  /**
   * The patient of a request that is being stored. {@code own} is the one that its referral already
   * has.
   */
  String identify(PatientIdentity stated, Optional<String> own) {
    List<Member> fitting = fitting(stated);
    Optional<Member> known =
        own.or(() -> fitting.stream().map(Member::id).findFirst()).flatMap(this::locked);
    String id = known.map(Member::id).orElseGet(SortableIds::next);
    PatientIdentity identity = known.map(member -> member.identity().with(stated)).orElse(stated);
    if (known.map(Member::identity).filter(identity::equals).isEmpty()) {
      sql.sql(
              "INSERT INTO patient (id, identity) VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET"
                  + " identity = excluded.identity")
          .params(
              id, database.encryption().encrypt(JsonMapper.shared().writeValueAsString(identity)))
          .update();
      identity
          .records()
          .forEach(
              each ->
                  sql.sql("INSERT INTO patient_record VALUES (?, ?, ?, ?) ON CONFLICT DO NOTHING")
                      .params(
                          database.digests().of(Digest.of(each.value())),
                          issuer(each),
                          born(each, identity),
                          id)
                      .update());
    }
    fitting.stream().filter(other -> !other.id().equals(id)).forEach(other -> link(id, other.id()));
    return id;
  }

  /** None where she could be either of two people. */
  private List<Member> fitting(PatientIdentity stated) {
    stated.records().stream()
        .map(PatientIdentity.RecordNumber::value)
        .sorted()
        .forEach(number -> database.lock("record", number));
    List<Member> found =
        stated.records().stream()
            .flatMap(
                each ->
                    sql
                        .sql(
                            "SELECT patient_id FROM patient_record WHERE number IN (?, ?) AND"
                                + " issuer = ? AND (born = '' OR ? IN ('', born)) LIMIT "
                                + MOST_CANDIDATES)
                        .params(database.digests().eitherOf(Digest.of(each.value())))
                        .params(issuer(each), born(each, stated))
                        .query((row, n) -> row.getString(1))
                        .list()
                        .stream())
            .distinct()
            .sorted()
            .flatMap(id -> byId(id).stream())
            .filter(
                member ->
                    member.identity().equals(PatientIdentity.UNKNOWN)
                        || member.identity().isSame(stated))
            .toList();
    List<Member> named =
        found.stream()
            .filter(member -> !member.identity().equals(PatientIdentity.UNKNOWN))
            .toList();
    return named.stream()
            .anyMatch(
                one ->
                    named.stream().anyMatch(other -> one.identity().contradicts(other.identity())))
        ? List.of()
        : named.isEmpty() ? found : named;
  }

  private Optional<Member> locked(String id) {
    return linkedWith(id).stream().filter(member -> member.id().equals(id)).findFirst();
  }

  private Optional<Member> byId(String id) {
    return sql.sql("SELECT id, identity FROM patient WHERE id = ?")
        .param(id)
        .query((row, n) -> member(row))
        .optional();
  }

  private Optional<String> mainOf(String id) {
    return sql.sql("SELECT COALESCE(linked_to, id) FROM patient WHERE id = ?")
        .param(id)
        .query(String.class)
        .optional();
  }

  private Member member(ResultSet row) throws SQLException {
    String json = database.encryption().text(row, "identity");
    return new Member(
        row.getString("id"),
        json.isEmpty()
            ? PatientIdentity.UNKNOWN
            : JsonMapper.shared().readValue(json, PatientIdentity.class));
  }

  private static String issuer(PatientIdentity.RecordNumber number) {
    return Digest.of(number.issuer()).substring(0, 16);
  }

  /** Enough to tell nearly any other day from hers. */
  private static String born(PatientIdentity.RecordNumber number, PatientIdentity identity) {
    return identity.birthDate().length() < 10
        ? ""
        : Digest.of(number.value(), identity.birthDate()).substring(0, 3);
  }
}
