package io.referralgateway.format.hl7v2;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import java.util.Comparator;
import java.util.Locale;

/** What a PRD segment's provider is to the referral. */
public enum ProviderRole {
  REFERRING,
  REFERRED_TO,
  PRIMARY_CARE,
  OTHER;

  /** PRD-1 repeats. Of several roles, the one listed first here counts. */
  public static ProviderRole of(Segment prd, CodeTables tables) {
    return prd.repeats(1).stream()
        .flatMap(role -> tables.value(CodeTable.PROVIDER_ROLE, role.get(1)).stream())
        .map(value -> valueOf(value.toUpperCase(Locale.ROOT).replace('-', '_')))
        .min(Comparator.naturalOrder())
        .orElse(OTHER);
  }
}
