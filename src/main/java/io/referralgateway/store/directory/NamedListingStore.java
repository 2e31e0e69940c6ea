package io.referralgateway.store.directory;

import io.referralgateway.partner.NamedListings;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.database.Database;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Keeps the service and the site that a referral names as they were listed when it was made. */
@Component
public final class NamedListingStore {
  private final JdbcClient sql;

  public NamedListingStore(Database database) {
    this.sql = database.sql();
  }

  /** For a referral that has just got its recipient, or other names for it. */
  public void keep(Referral referral, PartnerDirectory directory) {
    directory
        .recipientOf(referral)
        .flatMap(directory::importedListing)
        .ifPresent(
            listing ->
                sql.sql("INSERT INTO named_listing VALUES (?, ?, ?) ON CONFLICT DO NOTHING")
                    .params(
                        referral.id(),
                        names(referral),
                        JsonMapper.shared()
                            .writeValueAsString(NamedListings.of(referral.request(), listing)))
                    .update());
  }

  public NamedListings of(Referral referral) {
    return sql.sql("SELECT listed FROM named_listing WHERE referral_id = ? AND names = ?")
        .params(referral.id(), names(referral))
        .query((row, n) -> JsonMapper.shared().readValue(row.getString(1), NamedListings.class))
        .optional()
        .orElse(NamedListings.NONE);
  }

  private static String names(Referral referral) {
    return Digest.of(referral.request().recipientNames().toArray(String[]::new));
  }
}
