package io.referralgateway.bench;

import static java.util.stream.Collectors.joining;

import io.referralgateway.support.Sql;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneId;
import java.util.List;

/**
 * Fills a database with finished referrals, by SQL, from the rows of a real one. Each has three
 * messages, steps, deliveries, disclosures and audit entries, its patient and its search terms. The
 * deliveries have no payload.
 */
final class History {
  private static final Instant FIRST = Instant.parse("2025-01-01T00:00:00Z");
  private static final int MILLIS_APART = 60_000;
  private static final int AT_ONCE = 10_000;

  private static final List<String> TERMS =
      List.of(
          "id || '0'",
          "'old-' || n || '-a'",
          "'mrn-' || n || '-b'",
          "lower(given)",
          "lower(family)",
          "born",
          "substr(born, 6, 2) || '/' || substr(born, 9, 2) || '/' || substr(born, 1, 4)");

  /** What the two databases say differently. */
  private record Words(String roomy, String id, String born, String fingerprint, String settle) {}

  private static final Words SQLITE =
      new Words(
          "PRAGMA cache_size = -500000",
          "printf('%08x-%04x-7000-8000-%011x', at >> 16, at & 65535, n)",
          "date('1940-01-01', (n * 7919 % 25000) || ' days')",
          "lower(hex(randomblob(32)))",
          "PRAGMA wal_checkpoint(TRUNCATE)");
  private static final Words POSTGRES =
      new Words(
          "SET temp_buffers = '64MB'",
          """
          lpad(to_hex(at >> 16), 8, '0') || '-' || lpad(to_hex(at & 65535), 4, '0') || '-7000-8000-' || lpad(to_hex(n), 11, '0')
          """,
          "to_char(DATE '1940-01-01' + CAST(n * 7919 % 25000 AS INTEGER), 'YYYY-MM-DD')",
          "md5(id || k) || md5(k || id)",
          "VACUUM ANALYZE");

  private final Sql sql;
  private int referrals;

  /** Keeps one referral as the pattern, and empties the database. */
  History(Sql sql) {
    this.sql = sql;
    sql.run(
        "CREATE TABLE pattern AS SELECT content, packed_content, referrer_view,"
            + " packed_referrer_view, body, answer FROM revision JOIN message USING (referral_id)"
            + " LIMIT 1",
        "DELETE FROM delivery",
        "DELETE FROM message",
        "DELETE FROM referral_term",
        "DELETE FROM step",
        "DELETE FROM revision",
        "DELETE FROM referral",
        "DELETE FROM patient_record",
        "DELETE FROM patient",
        "DELETE FROM disclosure",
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
    Words words = sql.isPostgres() ? POSTGRES : SQLITE;
    while (referrals * 3 < messages) {
      int end = Math.min(referrals + AT_ONCE, (messages + 2) / 3);
      sql.run(
          words.roomy(),
          """
          CREATE TEMP TABLE r AS
          WITH RECURSIVE counted (n) AS (SELECT CAST(%d AS BIGINT) UNION ALL SELECT n + 1 FROM counted WHERE n + 1 < %d)
          SELECT n, at, %s AS id, 'Tess' || (n %% 97) || 'x' AS given, 'Testpatient' || (n %% %d) || 'x' AS family, %s AS born
          FROM (SELECT n, %d + n * %d AS at FROM counted) AS timed
          """
              .formatted(
                  referrals,
                  end,
                  words.id(),
                  Messages.SURNAMES,
                  words.born(),
                  FIRST.toEpochMilli(),
                  MILLIS_APART),
          "CREATE TEMP TABLE s AS SELECT 1 AS k UNION SELECT 2 UNION SELECT 3",
          "BEGIN",
          """
          INSERT INTO referral (id, referrer, recipient, placer_id, placer_authority, filler_id, state, created_at, changed_at,
            accepted_at, shown_step, patient, birth_date, service, closed_at, patient_id, needs)
          SELECT id || '0', 'clinic', CASE WHEN n % 10 = 0 THEN 'studio' ELSE 'centre' END,
            'OLD-' || n || '-A', '', NULL, 'COMPLETED', at, at, at, 1, given || ' ' || family, born, 'Exercise', at, id || '4', '' FROM r
          """,
          "INSERT INTO patient SELECT id || '4', NULL, '' FROM r",
          "INSERT INTO patient_record SELECT "
              + words.fingerprint()
              + ", 'clinic', '', id || '4' FROM r CROSS JOIN s WHERE k = 1",
          "INSERT INTO disclosure SELECT id || k, at, id || '4', id || '0', NULL, id || k,"
              + " 'clinic', '', 'delivery', 'Report to the referrer', '', '[\"status\"]' FROM r"
              + " CROSS JOIN s",
          "INSERT INTO revision SELECT id || '0', 1, '[]', content, 'HL7V2', referrer_view,"
              + " packed_content, packed_referrer_view FROM r, pattern",
          "INSERT INTO step (referral_id, number, at, kind, state, reason, notes, feedback,"
              + " visit_id, visit_start, visit_end, revision) SELECT id || '0', k, at, 'REPORTED',"
              + " 'COMPLETED', NULL, '[]', '', '', '', '', 1 FROM r CROSS JOIN s",
          """
          INSERT INTO message (id, received_at, partner, format, origin, fingerprint, outcome, referral_id, step, cause, reason,
            remarks, answer_status, answer, body, control_id)
          SELECT id || k, at + k, 'clinic', 'HL7V2', '', %s, 'TAKEN',
            id || '0', k, NULL, NULL, '[]', 0, answer, body, 'C' || n || '-' || k FROM r CROSS JOIN s, pattern
          """
              .formatted(words.fingerprint()),
          """
          INSERT INTO delivery (id, referral_id, step, party, kind, partner, state, tries, changed_at, due_at, written, remarks)
          SELECT id || k, id || '0', k, 'REFERRER', 'CONTENT', 'clinic', 'DELIVERED', 1, at, at, 1, '[]' FROM r CROSS JOIN s
          """,
          "INSERT INTO audit (id, at, actor, action, referral_id) SELECT id || k, at, 'partner"
              + " clinic', 'set it', id || '0' FROM r CROSS JOIN s",
          TERMS.stream()
              .map(term -> "SELECT " + term + ", id || '0' FROM r")
              .collect(joining(" UNION ALL ", "INSERT INTO referral_term ", "")),
          "COMMIT");
      referrals = end;
    }
    sql.run(words.settle());
  }
}
