package io.referralgateway.channel.fhir;

import io.referralgateway.channel.Polls;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.store.hosted.HostedIndex;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Polls each partner that keeps its Tasks on its own server. The API is a servlet. */
@Component
final class FhirStartup implements ProtocolStartup {
  private final HostedIndex index;
  private final TaskPoller poller;

  FhirStartup(HostedIndex index, TaskPoller poller) {
    this.index = index;
    this.poller = poller;
  }

  @Override
  public void prepare() {
    index.indexMissing();
  }

  @Override
  public Optional<Polls.Poll> pollOf(Partner partner) {
    return partner
        .fhir()
        .filter(PartnerSettings.FhirLink::isPolled)
        .map(link -> () -> poller.poll(partner));
  }
}
