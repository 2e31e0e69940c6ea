package io.referralgateway.channel.fhir.client;

import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.hosted.ServerIdStore;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.stereotype.Component;

/**
 * Translates links for a server that gives each resource an id of its own. Within the gateway a
 * resource always has the gateway's. A link that is not known stays as it is.
 */
@Component
public final class ServerIdTranslator {
  private final ServerIdStore store;

  ServerIdTranslator(ServerIdStore store) {
    this.store = store;
  }

  public String theirs(Partner partner, String link) {
    return store.theirs(partner.id(), link).orElse(link);
  }

  public String ours(Partner partner, String link) {
    return store.ours(partner.id(), IncomingBundle.typeAndId(link)).orElse(link);
  }

  /** Replaces the server's ids by the gateway's, in the resource's own id and in its links. */
  public void putInOurTerms(Partner partner, Resource resource) {
    if (store.hasAny(partner.id())) {
      store.ours(partner.id(), ResourceSet.keyOf(resource)).ifPresent(resource::setId);
      ResourceSet.referencesIn(resource)
          .forEach(link -> link.setReference(ours(partner, link.getReference())));
    }
  }
}
