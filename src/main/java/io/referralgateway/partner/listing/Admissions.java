package io.referralgateway.partner.listing;

import java.util.Collection;
import java.util.List;
import java.util.Map;

/** What the choice of a recipient needs to know of the directory. Organisations go by their ids. */
public interface Admissions {
  /** {@code version} changes with the admission, and with the organisation's listings. */
  record Admission(Standing standing, String version) {}

  /** It changes whenever {@link #all} does. */
  String version();

  Map<String, Admission> all();

  Map<String, ListedOrganization> organizations(Collection<String> ids);

  /** The organisations, admitted or not, that a referral with this name could mean. */
  List<String> answeringTo(String name);

  /**
   * The admitted organisations with one service for all these needs that is not full, the best
   * first.
   */
  List<String> offering(List<String> needs, String postalCode);
}
