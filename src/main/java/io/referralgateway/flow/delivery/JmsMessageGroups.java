package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.delivery.QueueTicket;
import java.util.Set;
import java.util.stream.Collectors;
import org.springframework.stereotype.Component;

/** The broker gives all tickets of a group to one consumer, on whichever node. */
@Component
public final class JmsMessageGroups {
  private final Set<String> serial;

  JmsMessageGroups(PartnerDirectory directory, OutboundChannels channels) {
    this.serial =
        directory.all().stream()
            .filter(channels::isSerial)
            .map(Partner::id)
            .collect(Collectors.toSet());
  }

  /** A partner that takes one message at a time is one group. Otherwise each referral is. */
  public String of(QueueTicket ticket) {
    return serial.contains(ticket.partner()) ? ticket.partner() : ticket.referralId();
  }
}
