package io.referralgateway.app.server;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import io.referralgateway.channel.Polls;
import io.referralgateway.config.Setup;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.flow.delivery.DeliverySweep;
import io.referralgateway.operations.directory.DirectoryImport;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.springframework.context.ApplicationEventPublisher;
import org.springframework.stereotype.Component;

/**
 * Puts the partners and certificates of an edited configuration in force. A try that is on its way
 * ends under the settings that it began with, and nothing of an unchanged partner is touched.
 */
@Component
final class PartnerSwitch {
  private final Setup setup;

  private final MappingReloader mappings;
  private final PartnerFormatChanges formatChanges;
  private final DeliverySweep sweep;
  private final Polls polls;
  private final AuditTrail audit;
  private final Database database;
  private final ApplicationEventPublisher events;

  /**
   * By id, the earlier settings of each partner whose open work is still to be looked at, since the
   * database may be down.
   */
  private final Map<String, Partner> unsettled = new HashMap<>();

  PartnerSwitch(
      Setup setup,
      MappingReloader mappings,
      PartnerFormatChanges formatChanges,
      DeliverySweep sweep,
      Polls polls,
      AuditTrail audit,
      ApplicationEventPublisher events,
      Database database) {
    this.database = database;
    this.setup = setup;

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
    List<Partner> after = directory.revised(edited.directory());
    List<Partner> fresh =
        after.stream().filter(partner -> !partner.equals(before.get(partner.id()))).toList();

    setup.tls().replaceWith(edited.tls());
    mappings.reloadFor(after);
    directory.replaceWith(after);
    fresh.forEach(
        partner -> unsettled.putIfAbsent(partner.id(), before.getOrDefault(partner.id(), partner)));
    events.publishEvent(new SetupChanged(edited.settings()));
    var unused = setup.validators().warmUp(directory);
    polls.follow();
    settle();
    DirectoryImport.listPartners(database, directory);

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
  }

  private static String sentence(String verb, Stream<String> ids) {
    String list = ids.collect(joining(", "));
    return list.isEmpty() ? "" : verb + ": " + list + ".";
  }
}
