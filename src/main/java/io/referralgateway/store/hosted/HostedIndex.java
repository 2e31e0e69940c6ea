package io.referralgateway.store.hosted;

import com.google.common.collect.Lists;
import io.referralgateway.store.database.Database;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Keeps the terms by which hosted resources are found. */
@Component
public final class HostedIndex {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.HostedIndex");
  private static final int AT_ONCE = 100;
  private static final AtomicLong LAST_NUMBER = new AtomicLong();

  private final Database database;
  private final JdbcClient sql;

  public HostedIndex(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** Indexes what an earlier release has stored, for the search parameters that it did not have. */
  public void indexMissing() {
    long total = 0;
    for (int count = someOlder(); count > 0; count = someOlder()) {
      if (total == 0) {
        LOG.info("The hosted resources of an earlier release are being indexed for searching");
      }
      total += count;
    }
    if (total > 0) {
      LOG.info("{} hosted resources are indexed", total);
    }
  }

  /**
   * What a resource's terms know it by. It is the time and twenty random bits, so new rows lie
   * together, and nodes and restored backups need no counter. Should it be taken, the write fails
   * and its next try has another.
   */
  static long newNumber() {
    long now = System.currentTimeMillis() << 20 | ThreadLocalRandom.current().nextInt(1 << 20);
    return LAST_NUMBER.updateAndGet(last -> Math.max(last + 1, now));
  }

  void write(String partner, String type, long number, Set<SearchTerms.Term> terms) {
    if (!SearchParameter.indexedTypes().contains(type)) {
      return;
    }
    sql.sql("DELETE FROM hosted_term WHERE resource = ?").param(number).update();
    List<Object[]> all =
        terms.stream()
            .map(
                term ->
                    new Object[] {
                      number,
                      database.digests().ofNumber(term.term(partner, type)),
                      term.at(partner, type, database.digests()::ofNumber)
                    })
            .toList();
    for (List<Object[]> rows : Lists.partition(all, AT_ONCE)) {
      sql.sql("INSERT INTO hosted_term (resource, term, at) VALUES :rows")
          .param("rows", rows)
          .update();
    }
  }

  private int someOlder() {
    return database.write(
        () -> {
          List<List<String>> keys =
              sql.sql(
                      "SELECT partner, type, id FROM hosted_resource WHERE indexed = 0 LIMIT "
                          + AT_ONCE)
                  .query(
                      (row, n) ->
                          List.of(
                              row.getString("partner"), row.getString("type"), row.getString("id")))
                  .list();
          keys.forEach(key -> index(key, " AND indexed = 0"));
          return keys.size();
        });
  }

  /** Within a write, makes the terms of the resource with this partner, type and id anew. */
  public void indexAgain(List<String> key) {
    index(key, "");
  }

  /** The update comes first, because it locks the row against other nodes. */
  private void index(List<String> key, String condition) {
    sql.sql(
            "UPDATE hosted_resource SET indexed = 1, number = COALESCE(number, ?) WHERE partner = ?"
                + " AND type = ? AND id = ?"
                + condition
                + " RETURNING number")
        .param(newNumber())
        .params(key)
        .query(Long.class)
        .optional()
        .filter(number -> SearchParameter.indexedTypes().contains(key.get(1)))
        .ifPresent(
            number ->
                write(
                    key.get(0),
                    key.get(1),
                    number,
                    sql.sql("SELECT * FROM hosted_resource WHERE number = ?")
                        .param(number)
                        .query(
                            (found, n) ->
                                SearchTerms.of(HostedStore.resource(found, database.encryption())))
                        .single()));
  }
}
