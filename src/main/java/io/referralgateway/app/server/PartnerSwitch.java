package io.referralgateway.app.server;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.collect.Maps;
import io.referralgateway.channel.DeliveryRoutes;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.flow.delivery.DueDeliverySweep;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Component;

/**
 * Puts the partners and certificates of an edited configuration in force. A changed partner gets
 * new routes beside its former ones, so no try is cut short, and nothing of an unchanged partner is
 * touched.
 */
@Component
final class PartnerSwitch {
  /** A try that was claimed just before a switch has reached its route well within this. */
  private static final Duration FORMER_ROUTES_STAY = Duration.ofSeconds(10);

  private final Setup setup;
  private final CamelContext camel;
  private final RouteTemplates templates;
  private final DeliveryRoutes deliveries;
  private final List<ProtocolStartup> protocols;
  private final MappingReloader mappings;
  private final PartnerFormatChanges formatChanges;
  private final DueDeliverySweep sweep;
  private final PollRecorder polls;
  private final AuditTrail audit;
  private final ApplicationEventPublisher events;

  /** The settings that are no longer in force, each with the time at which its routes may go. */
  private final Map<Partner, Instant> former = new HashMap<>();

  /**
   * By id, the earlier settings of each partner whose open work is still to be looked at, since the
   * database may be down.
   */
  private final Map<String, Partner> unsettled = new HashMap<>();

  private int revision;

  PartnerSwitch(
      Setup setup,
      CamelContext camel,
      RouteTemplates templates,
      DeliveryRoutes deliveries,
      List<ProtocolStartup> protocols,
      MappingReloader mappings,
      PartnerFormatChanges formatChanges,
      DueDeliverySweep sweep,
      PollRecorder polls,
      AuditTrail audit,
      ApplicationEventPublisher events) {
    this.setup = setup;
    this.camel = camel;
    this.templates = templates;
    this.deliveries = deliveries;
    this.protocols = protocols;
    this.mappings = mappings;
    this.formatChanges = formatChanges;
    this.sweep = sweep;
    this.polls = polls;
    this.audit = audit;
    this.events = events;
  }

  /** Gives the changes in words. */
  String switchTo(Setup edited) {
    PartnerDirectory directory = setup.directory();
    Map<String, Partner> before = Maps.uniqueIndex(directory.all(), Partner::id);
    List<Partner> after = directory.revised(edited.directory(), ++revision);
    List<Partner> fresh = after.stream().filter(partner -> partner.revision() == revision).toList();
    startSending(fresh);

    setup.tls().replaceWith(edited.tls());
    mappings.reloadFor(after);
    directory.replaceWith(after);
    before.values().stream().filter(partner -> !after.contains(partner)).forEach(this::retire);
    fresh.forEach(
        partner -> unsettled.putIfAbsent(partner.id(), before.getOrDefault(partner.id(), partner)));
    fresh.forEach(partner -> protocols.forEach(protocol -> protocol.startReceivingFrom(partner)));
    events.publishEvent(new SetupChanged(edited.settings()));
    var unused = setup.validators().warmUp(directory);

    settle();
    String changes =
        Texts.join(
            " ",
            sentence(
                "Added", fresh.stream().map(Partner::id).filter(id -> !before.containsKey(id))),
            sentence("Changed", fresh.stream().map(Partner::id).filter(before::containsKey)),
            sentence(
                "Removed", before.keySet().stream().filter(id -> directory.byId(id).isEmpty())));
    if (!changes.isEmpty()) {
      audit.changed("the configuration file", "changed the partners. " + changes, "");
    }
    return Texts.first(changes, "No partner has changed.");
  }

  void removeFormerRoutes() throws Exception {
    for (Map.Entry<Partner, Instant> entry : Map.copyOf(former).entrySet()) {
      if (entry.getValue().isBefore(Instant.now()) && templates.removeIfIdle(entry.getKey())) {
        former.remove(entry.getKey());
      }
    }
  }

  /** If any route cannot start, nothing is switched. */
  private void startSending(List<Partner> fresh) {
    RouteLoader.requireDeliveryRoutes(
        fresh,
        camel.getRoutes().stream().map(route -> route.getEndpoint().getEndpointUri()),
        "; a new route is loaded only at a restart");
    for (Partner partner : fresh) {
      try {
        deliveries.start(partner);
      } catch (RuntimeException failure) {
        fresh.forEach(this::retire);
        throw new ConfigurationException(
            "gateway.partners.%s: its routes cannot be started (%s); check its addresses"
                .formatted(
                    partner.id(), Throwables.getRootCause(failure).getClass().getSimpleName()));
      }
    }
  }

  private void settle() {
    for (Partner earlier : List.copyOf(unsettled.values())) {
      setup
          .directory()
          .byId(earlier.id())
          .ifPresent(
              partner -> {
                formatChanges.applyTo(partner, earlier);
                sweep.resume(partner);
              });
      unsettled.remove(earlier.id());
    }
    polls.forgetAllBut(source -> protocols.stream().anyMatch(protocol -> protocol.polls(source)));
  }

  private void retire(Partner partner) {
    former.put(partner, Instant.now().plus(FORMER_ROUTES_STAY));
  }

  private static String sentence(String verb, Stream<String> ids) {
    String list = ids.collect(joining(", "));
    return list.isEmpty() ? "" : verb + ": " + list + ".";
  }
}
