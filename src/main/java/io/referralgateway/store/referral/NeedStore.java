package io.referralgateway.store.referral;

import com.google.common.base.Splitter;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.need.NeedResults;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.UUID;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** What is kept of a referral for counting by need. */
@Component
public final class NeedStore {

  private final JdbcClient sql;
  private final Encryption encryption;

  public NeedStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  public static List<String> needsIn(ResultSet row, Encryption encryption) throws SQLException {
    return Splitter.on(' ').omitEmptyStrings().splitToList(encryption.text(row, "needs"));
  }

  public static NeedResults resultsIn(ResultSet row, Encryption encryption) throws SQLException {
    String json = encryption.text(row, "results");
    return json.isEmpty()
        ? NeedResults.NONE
        : JsonMapper.shared().readValue(json, NeedResults.class);
  }

  public List<String> of(String id) {
    return sql.sql("SELECT needs FROM referral WHERE id = ?")
        .param(id)
        .query((row, n) -> needsIn(row, encryption))
        .optional()
        .orElse(List.of());
  }

  /** A referral that was made for one need keeps that. */
  public void save(Referral referral, List<String> needs) {
    sql.sql(
            "UPDATE referral SET needs = CASE WHEN is_part = 1 THEN needs ELSE ? END, postal_code ="
                + " ? WHERE id = ?")
        .params(
            encryption.encrypt(String.join(" ", needs)),
            encryption.encrypt(
                needs.isEmpty()
                    ? ""
                    : CurrentValues.zipCode(referral.request().content().patient())),
            referral.id())
        .update();
  }

  public void markPart(Referral part, String need) {
    save(part, List.of(need));
    sql.sql("UPDATE referral SET is_part = 1 WHERE id = ?").param(part.id()).update();
  }

  public void saveResults(Referral referral) {
    NeedResults results = NeedResults.of(referral);
    if (!results.equals(NeedResults.NONE)) {
      sql.sql("UPDATE referral SET results = ? WHERE id = ?")
          .params(
              encryption.encrypt(JsonMapper.shared().writeValueAsString(results)), referral.id())
          .update();
    }
  }

  /**
   * One was made from the other, so their needs count once. The family's id is not a referral's,
   * since it outlives them.
   */
  public void join(String id, String originId) {
    sql.sql(
            "UPDATE referral SET family = ?, family_at = created_at WHERE id = ? AND family IS"
                + " NULL")
        .params(UUID.randomUUID().toString(), originId)
        .update();
    sql.sql(
            "UPDATE referral SET (family, family_at) = (SELECT family, family_at FROM referral"
                + " origin WHERE origin.id = ?) WHERE id = ?")
        .params(originId, id)
        .update();
  }

  /** The oldest of those whose needs are not known. */
  public List<String> unknown(int most) {
    return sql.sql("SELECT id FROM referral WHERE needs IS NULL ORDER BY id LIMIT ?")
        .param(most)
        .query((row, n) -> row.getString(1))
        .list();
  }
}
