package io.referralgateway.store.hosted;

import com.google.common.collect.Lists;
import io.referralgateway.store.database.Database;
import java.util.List;
import org.hl7.fhir.r4.model.Resource;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Keeps the terms by which hosted resources are found. */
@Component
public final class HostedIndex {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.HostedIndex");
  private static final int AT_ONCE = 100;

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

  void write(String partner, Resource resource) {
    String type = resource.fhirType();
    if (!SearchParameter.indexedTypes().contains(type)) {
      return;
    }
    sql.sql("DELETE FROM hosted_term WHERE partner = ? AND type = ? AND id = ?")
        .params(partner, type, resource.getIdPart())
        .update();
    List<Object[]> terms =
        SearchTerms.of(resource).stream()
            .map(
                term ->
                    new Object[] {partner, type, resource.getIdPart(), term.name(), term.value()})
            .toList();
    for (List<Object[]> rows : Lists.partition(terms, AT_ONCE)) {
      sql.sql("INSERT INTO hosted_term (partner, type, id, name, value) VALUES :rows")
          .param("rows", rows)
          .update();
    }
  }

  /** The update comes first, because it locks the row against other nodes. */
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
          for (List<String> key : keys) {
            String row = " WHERE partner = ? AND type = ? AND id = ?";
            if (sql.sql("UPDATE hosted_resource SET indexed = 1" + row + " AND indexed = 0")
                        .params(key)
                        .update()
                    == 1
                && SearchParameter.indexedTypes().contains(key.get(1))) {
              write(
                  key.get(0),
                  sql.sql("SELECT * FROM hosted_resource" + row)
                      .params(key)
                      .query((found, n) -> HostedStore.resource(found))
                      .single());
            }
          }
          return keys.size();
        });
  }
}
