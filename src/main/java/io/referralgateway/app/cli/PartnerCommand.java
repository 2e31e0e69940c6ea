package io.referralgateway.app.cli;

import io.referralgateway.channel.Probe;
import io.referralgateway.config.OutboundProxy;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.PartnerProbe;
import io.referralgateway.partner.Partner;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(name = "partner", description = "Works on one partner. The gateway need not be running.")
final class PartnerCommand {
  @Mixin private Terminal terminal;

  @Command(
      description =
          "Tries each of a partner's addresses, and names the step that fails. It sends no patient"
              + " data.")
  int test(@Parameters(paramLabel = "ID") String id, @Mixin ConfigOption config) {
    Setup setup = terminal.load(config.file());
    SiteDatabase.findAdmitted(setup, id);
    Partner partner =
        setup
            .directory()
            .byId(id)
            .orElseThrow(() -> terminal.wrongUsage(PartnerNames.noPartner(id, setup)));
    List<Probe.Step> steps;
    try (OutboundProxy unused = new OutboundProxy(setup.settings())) {
      steps = PartnerProbe.run(setup, partner);
    }
    String address = "";
    for (Probe.Step step : steps) {
      if (!step.address().equals(address)) {
        address = step.address();
        terminal.result(address);
      }
      terminal.result(
          "  %-6s %s: %s".formatted(step.passed() ? "ok" : "FAILED", step.name(), step.words()));
    }
    terminal.result(PartnerProbe.summary(partner, steps));
    return steps.stream().allMatch(Probe.Step::passed) ? Main.DONE : Main.FAULTY_INPUT;
  }
}
