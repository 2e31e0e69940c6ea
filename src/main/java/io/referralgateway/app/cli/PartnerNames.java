package io.referralgateway.app.cli;

import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.partner.Partner;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Finds the partners that a command's words name. */
final class PartnerNames {
  private PartnerNames() {}

  static Optional<Partner> recipient(String name, Setup setup) {
    return setup
        .directory()
        .byId(name)
        .or(
            () ->
                Optional.of(name)
                    .filter("json"::equals)
                    .map(unused -> Partner.unconfiguredJsonRecipient()))
        .or(
            () ->
                Guides.byId(name)
                    .map(
                        guide -> Partner.unconfiguredRecipient(guide.id(), guide.usualExchange())));
  }

  static String noRecipient(String name, Setup setup) {
    return "\"%s\" is neither a guide (%s), json nor a partner%s"
        .formatted(name, Guides.ids(), known(setup));
  }

  static @Nullable Partner sender(@Nullable String name, Setup setup, Terminal terminal) {
    return name == null
        ? null
        : setup
            .directory()
            .byId(name)
            .orElseThrow(() -> terminal.wrongUsage("--from: " + noPartner(name, setup)));
  }

  static String noPartner(String name, Setup setup) {
    return "\"%s\" is not a partner%s".formatted(name, known(setup));
  }

  private static String known(Setup setup) {
    List<Partner> all = setup.directory().all();
    return all.isEmpty()
        ? "; partners need --config"
        : " (" + all.stream().map(Partner::id).collect(joining(", ")) + ")";
  }
}
