package io.referralgateway.bench;

import io.referralgateway.support.Sql;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;

/**
 * Fills a database with finished referrals, by SQL, from the rows of a real one. Each has three
 * messages, steps, deliveries and audit entries, and its search terms. The deliveries have no
 * payload.
 */
final class History {
  private static final Instant FIRST = Instant.parse("2025-01-01T00:00:00Z");
  private static final int MILLIS_APART = 60_000;
  private static final int AT_ONCE = 10_000;

  private final Sql sql;
  private int referrals;

  /** Keeps one referral as the pattern, and empties the database. */
  History(Sql sql) {
    this.sql = sql;
    sql.run(
        "CREATE TABLE pattern AS SELECT content, referrer_view, body, answer FROM revision JOIN"
            + " message USING (referral_id) LIMIT 1",
        "DELETE FROM delivery",
        "DELETE FROM message",
        "DELETE FROM referral_term",
        "DELETE FROM step",
        "DELETE FROM revision",
        "DELETE FROM referral",
        "DELETE FROM audit");
  }

  static LocalDate dayOf(int referral) {
    return LocalDate.ofInstant(
        FIRST.plusMillis((long) referral * MILLIS_APART), ZoneId.systemDefault());
  }

  /** So that each page has its audit entries to write, as when it is first seen. */
  void forgetReads() {
    sql.run("DELETE FROM audit WHERE actor = 'bench'");
  }

  int referrals() {
    return referrals;
  }

  void growTo(int messages) {
    while (referrals * 3 < messages) {
      int end = Math.min(referrals + AT_ONCE, (messages + 2) / 3);
      sql.run(
          "PRAGMA cache_size = -500000",
          """
          CREATE TEMP TABLE r AS
          WITH RECURSIVE counted (n) AS (SELECT %d UNION ALL SELECT n + 1 FROM counted WHERE n + 1 < %d)
          SELECT n, at, printf('%%08x-%%04x-7000-8000-%%011x', at >> 16, at & 65535, n) AS id,
            'Tess' || (n %% 97) || 'x' AS given, 'Testpatient' || (n %% %d) || 'x' AS family,
            date('1940-01-01', (n * 7919 %% 25000) || ' days') AS born
          FROM (SELECT n, %d + n * %d AS at FROM counted)
          """
              .formatted(referrals, end, Messages.SURNAMES, FIRST.toEpochMilli(), MILLIS_APART),
          "CREATE TEMP TABLE s AS SELECT 1 AS k UNION SELECT 2 UNION SELECT 3",
          "BEGIN IMMEDIATE",
          """
          INSERT INTO referral SELECT id || '0', 'clinic', iif(n % 10 = 0, 'studio', 'centre'), 'OLD-' || n || '-A', '',
            NULL, 'COMPLETED', at, at, at, 1, given || ' ' || family, born, 'Exercise' FROM r
          """,
          "INSERT INTO revision SELECT id || '0', 1, '[]', content, 'HL7V2', referrer_view FROM r,"
              + " pattern",
          "INSERT INTO step SELECT id || '0', k, at, 'REPORTED', 'COMPLETED', NULL, '[]', '', '',"
              + " '', '', 1 FROM r CROSS JOIN s",
          """
          INSERT INTO message SELECT id || k, at + k, 'clinic', 'HL7V2', '', lower(hex(randomblob(32))), 'TAKEN',
            id || '0', k, NULL, NULL, '[]', 0, answer, body FROM r CROSS JOIN s, pattern
          """,
          """
          INSERT INTO delivery (id, referral_id, step, party, kind, partner, state, tries, changed_at, due_at, written, remarks)
          SELECT id || k, id || '0', k, 'REFERRER', 'CONTENT', 'clinic', 'DELIVERED', 1, at, at, 1, '[]' FROM r CROSS JOIN s
          """,
          "INSERT INTO audit SELECT id || k, at, 'partner clinic', 'set it', id || '0' FROM r CROSS"
              + " JOIN s",
          """
          INSERT INTO referral_term SELECT value, r.id || '0' FROM r, json_each(json_array(r.id || '0', 'old-' || n || '-a',
            'mrn-' || n || '-b', lower(given), lower(family), born, strftime('%m/%d/%Y', born)))
          """,
          "COMMIT");
      referrals = end;
    }
    sql.run("PRAGMA wal_checkpoint(TRUNCATE)");
  }
}
