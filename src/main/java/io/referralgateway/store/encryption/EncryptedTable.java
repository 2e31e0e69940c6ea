package io.referralgateway.store.encryption;

import com.google.common.base.Splitter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * A table that has patient data or secrets, and how each such column is kept. {@code key} is its
 * primary key.
 */
record EncryptedTable(String name, List<String> key, Map<String, Kind> columns) {
  enum Kind {
    TEXT,
    BYTES,
    /** A text with a {@code packed_} column beside it. */
    PACKED,
    /** A digest, with the text in an {@code encrypted_} column beside it. */
    SEARCHED,
    SEARCHED_IN_ANY_CASE,
    DIGEST,
    /** The digests of a word's beginnings. */
    WORD
  }

  static final List<EncryptedTable> ALL =
      List.of(
          of("referral", "id")
              .with(Kind.SEARCHED, "placer_id")
              .with(Kind.TEXT, "placer_authority filler_id patient birth_date service outcome")
              .with(Kind.TEXT, "needs postal_code results"),
          of("revision", "referral_id number")
              .with(Kind.TEXT, "recipient_names")
              .with(Kind.PACKED, "content referrer_view"),
          of("step", "referral_id number")
              .with(Kind.TEXT, "reason notes visit_id visit_start visit_end visit_people")
              .with(Kind.PACKED, "feedback"),
          of("referral_term", "term referral_id").with(Kind.WORD, "term"),
          of("message", "id")
              .with(Kind.TEXT, "origin reason remarks about_patient")
              .with(Kind.BYTES, "answer body")
              .with(Kind.SEARCHED_IN_ANY_CASE, "control_id")
              .with(Kind.DIGEST, "about_number"),
          of("message_term", "term message_id").with(Kind.WORD, "term"),
          of("delivery", "id")
              .with(Kind.TEXT, "reason remarks")
              .with(Kind.PACKED, "findings")
              .with(Kind.BYTES, "payload"),
          of("delivery_try", "delivery_id number").with(Kind.TEXT, "result"),
          of("hosted_resource", "partner type id").with(Kind.PACKED, "body"),
          of("hosted_version", "partner type id version").with(Kind.PACKED, "body"),
          of("patient", "id").with(Kind.TEXT, "identity"),
          of("patient_record", "number issuer born patient_id").with(Kind.DIGEST, "number"),
          of("withdrawal", "id").with(Kind.TEXT, "reason"),
          of("disclosure", "id").with(Kind.TEXT, "purpose consent kinds"),
          of("erasure", "id").with(Kind.TEXT, "reason"),
          of("deleted_referral", "id").with(Kind.TEXT, "service outcome needs postal_code results"),
          of("screening", "id").with(Kind.TEXT, "content made"),
          of("patient_notice", "id").with(Kind.TEXT, "token"),
          of("opt_out", "digest").with(Kind.DIGEST, "digest"),
          of("upload", "owner").with(Kind.TEXT, "name").with(Kind.BYTES, "content"),
          of("account", "name").with(Kind.TEXT, "totp_secret"),
          of("web_session_attributes", "session_primary_id attribute_name")
              .with(Kind.BYTES, "attribute_bytes"));

  /** Whether its rows are nothing but their key, which starts with a digest. */
  boolean isIndex() {
    return columns.containsKey(key.get(0));
  }

  private static EncryptedTable of(String name, String key) {
    return new EncryptedTable(name, Splitter.on(' ').splitToList(key), Map.of());
  }

  private EncryptedTable with(Kind kind, String names) {
    Map<String, Kind> all = new LinkedHashMap<>(columns);
    Splitter.on(' ').split(names).forEach(column -> all.put(column, kind));
    return new EncryptedTable(name, key, all);
  }
}
