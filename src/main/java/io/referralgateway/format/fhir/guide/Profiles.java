package io.referralgateway.format.fhir.guide;

import org.hl7.fhir.r4.model.Resource;

/**
 * Puts a guide's profile in meta.profile, where the validator and the recipient both look for it.
 */
public final class Profiles {
  private Profiles() {}

  public static void declare(Resource resource, Guide guide) {
    if (!resource.getMeta().hasProfile()) {
      guide.profileOf(resource).ifPresent(resource.getMeta()::addProfile);
    }
  }
}
