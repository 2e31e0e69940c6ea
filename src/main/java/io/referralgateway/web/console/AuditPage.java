package io.referralgateway.web.console;

import io.referralgateway.config.Setup;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.SearchForm;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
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
        .addAttribute(
            "page",
            audit.find(
                search.value("who"),
                search.value("referral"),
                search.daysOrNone(setup.settings().zone()),
                search.value("after"),
                SearchForm.PAGE_SIZE));
    return "console/audit";
  }
}
