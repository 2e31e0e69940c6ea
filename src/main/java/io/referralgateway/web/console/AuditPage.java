package io.referralgateway.web.console;

import io.referralgateway.config.Setup;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.AuditCsv;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.SearchForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestParam;

/** Who read or changed what. */
@Controller
@ConditionalOnWebApplication
final class AuditPage {
  private final Setup setup;
  private final AuditTrail audit;

  AuditPage(Setup setup, AuditTrail audit) {
    this.setup = setup;
    this.audit = audit;
  }

  @GetMapping("/console/audit")
  String list(@RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    model
        .addAttribute("search", search)
        .addAttribute("page", find(search, search.value("after"), SearchForm.PAGE_SIZE));
    return "console/audit";
  }

  @GetMapping("/console/audit.csv")
  void export(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletResponse response)
      throws IOException {
    SearchForm search = new SearchForm(given);
    var unused =
        search.days(setup.settings().zone()); // A faulty date is refused, and gives no empty file.
    audit.changed(Actor.of(signedIn).name(), "exported the audit trail", "");
    AuditCsv.write(
        Downloads.csv(response, "audit.csv"),
        position -> find(search, position, AuditCsv.AT_ONCE),
        DisplayFormats.of(null, setup));
  }

  private Page<AuditTrail.Entry> find(SearchForm search, String position, int size) {
    return audit.find(
        search.value("who"),
        search.value("referral"),
        search.value("patient"),
        search.daysOrNone(setup.settings().zone()),
        position,
        size);
  }
}
