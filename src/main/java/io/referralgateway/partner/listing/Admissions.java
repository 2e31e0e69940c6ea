package io.referralgateway.partner.listing;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;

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
   * The ids of the admitted partners that have room in one service for all these needs, the best
   * first.
   */
  List<String> offering(List<String> needs, String postalCode, UnaryOperator<String> partnerIdOf);
}
