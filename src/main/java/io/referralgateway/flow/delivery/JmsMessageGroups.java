package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.delivery.QueueTicket;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.stereotype.Component;

/** The broker gives all tickets of a group to one consumer, on whichever node. */
@Component
final class JmsMessageGroups {
  private final PartnerDirectory directory;
  private final OutboundChannels channels;
  private final Map<String, Boolean> serialByRouteKey = new ConcurrentHashMap<>();

  JmsMessageGroups(PartnerDirectory directory, OutboundChannels channels) {
    this.directory = directory;
    this.channels = channels;
  }

  /** A partner that takes one message at a time is one group. Otherwise each referral is. */
  String of(QueueTicket ticket) {
    return directory
        .byId(ticket.partner())
        .filter(
            partner ->
                serialByRouteKey.computeIfAbsent(
                    partner.routeKey(), unused -> channels.isSerial(partner)))
        .map(Partner::id)
        .orElse(ticket.referralId());
  }
}
