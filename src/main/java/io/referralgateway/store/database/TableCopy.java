package io.referralgateway.store.database;

import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.apache.commons.lang3.StringUtils;

/** Copies every row from one database to another of the same version, whichever kind each is. */
public final class TableCopy {
  /** Each comes after those that it refers to. */
  public static final List<String> TABLES =
      List.of(
          "referral",
          "revision",
          "step",
          "referral_term",
          "message",
          "message_term",
          "delivery",
          "delivery_try",
          "hosted_resource",
          "hosted_term",
          "hosted_version",
          "poll",
          "poll_request",
          "poll_failure",
          "partner_way",
          "server_id",
          "pause",
          "retry_after",
          "passed_over",
          "account",
          "audit",
          "alert",
          "config_fault",
          "no_capacity",
          "listing",
          "listing_term",
          "admission",
          "admission_version",
          "upload",
          "change_counter",
          "listing_report",
          "unmet_need",
          "named_listing",
          "encryption",
          "overwrite",
          "patient",
          "patient_record",
          "withdrawal",
          "disclosure",
          "erasure",
          "deleted_referral",
          "screening",
          "patient_notice",
          "opt_out",
          "reminder",
          "recovery_code",
          "account_link",
          "web_session",
          "web_session_attributes");

  /** A row may hold a message of any size. */
  private static final int ROWS_AT_ONCE = 16;

  private TableCopy() {}

  /** Reads as of one moment, and writes all or nothing. */
  static void copy(Connection from, Connection to) throws SQLException {
    from.setTransactionIsolation(Connection.TRANSACTION_REPEATABLE_READ);
    from.setAutoCommit(false);
    to.setAutoCommit(false);
    for (String table : TABLES) {
      if (!has(from, table)) {
        continue;
      }
      try (Statement any = to.createStatement();
          ResultSet row = any.executeQuery("SELECT 1 FROM " + table + " LIMIT 1")) {
        if (row.next()) {
          throw new SQLException("the database is not empty");
        }
      }
      copy(table, from, to);
    }
    to.commit();
    from.rollback();
  }

  /** The database of an earlier release lacks the later tables. */
  static boolean has(Connection database, String table) throws SQLException {
    try (ResultSet found =
        database.getMetaData().getTables(null, database.getSchema(), table, null)) {
      return found.next();
    }
  }

  private static void copy(String table, Connection from, Connection to) throws SQLException {
    try (Statement select = from.createStatement()) {
      select.setFetchSize(ROWS_AT_ONCE);
      ResultSet rows = select.executeQuery("SELECT * FROM " + table);
      int columns = rows.getMetaData().getColumnCount();
      try (PreparedStatement insert =
          to.prepareStatement(
              "INSERT INTO "
                  + table
                  + " VALUES ("
                  + StringUtils.repeat("?", ", ", columns)
                  + ")")) {
        for (long count = 1; rows.next(); count++) {
          for (int column = 1; column <= columns; column++) {
            insert.setObject(column, rows.getObject(column));
          }
          insert.addBatch();
          if (count % ROWS_AT_ONCE == 0) {
            insert.executeBatch();
          }
        }
        insert.executeBatch();
      }
    }
  }
}
