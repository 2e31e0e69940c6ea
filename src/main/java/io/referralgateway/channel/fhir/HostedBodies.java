package io.referralgateway.channel.fhir;

import io.referralgateway.format.fhir.write.RecipientResources;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.hosted.HostedBody;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** Readies a referral's resources for hosting, before the transaction that stores them. */
final class HostedBodies {
  private HostedBodies() {}

  /** The recipient's organisation and sites are stored once, for all of its referrals. */
  static List<HostedBody> of(List<Resource> resources, @Nullable Partner recipient) {
    Set<String> shared = recipient == null ? Set.of() : RecipientResources.sharedIds(recipient);
    return resources.stream()
        .map(resource -> new HostedBody(resource, shared.contains(resource.getIdPart())))
        .toList();
  }
}
