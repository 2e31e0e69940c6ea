package io.referralgateway.format.direct.xdm;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.text.AttachedFile;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The documents of one step of a referral, with what their metadata says.
 *
 * @param id any unique text, from which the set's ids are derived
 * @param referrer whose numbering applies to an id that names no issuer
 * @param author the party whose step it is
 * @param title it has no patient data
 * @param setting null for minimal metadata
 */
public record SubmissionSet(
    String id,
    Referral referral,
    Partner referrer,
    Partner author,
    String title,
    String from,
    String to,
    List<Document> documents,
    @Nullable Setting setting) {
  /** What full metadata has besides. */
  public record Setting(Code facilityType, Code practice) {}

  /** A code, with the OID of its system. */
  public record Code(String value, String system, String display) {
    public static final Code UNKNOWN = new Code("UNK", "2.16.840.1.113883.5.1008", "unknown");
  }

  /**
   * One document.
   *
   * @param uniqueId its own id as {@code OID} or {@code OID^extension}; empty where it has none
   * @param category null where the kind of document is not known, as is the type
   * @param format an IHE format code
   */
  public record Document(
      AttachedFile file,
      String uniqueId,
      @Nullable Code category,
      @Nullable Code type,
      String format,
      Instant created) {}
}
