package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.security.AuditTrail;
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

/** An organisation's referrals, as a page and as a spreadsheet. */
@Controller
@ConditionalOnWebApplication
final class InboxListPage {
  private static final int EXPORT_BATCH = 500;

  private final Setup setup;
  private final DisclosureGate gate;
  private final AuditTrail audit;

  InboxListPage(Setup setup, DisclosureGate gate, AuditTrail audit) {
    this.setup = setup;
    this.gate = gate;
    this.audit = audit;
  }

  @GetMapping("/inbox")
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    Actor actor = Actor.of(signedIn);
    SearchForm search = new SearchForm(given);
    model
        .addAttribute("search", search)
        .addAttribute("tab", tab(search))
        .addAttribute("tabs", InboxTab.values())
        .addAttribute("counts", gate.countsFor(actor.partner()))
        .addAttribute(
            "page",
            read(actor, search, search.value("after"), SearchForm.PAGE_SIZE, "saw it in a list"));
    return "inbox/list";
  }

  @GetMapping("/inbox/export.csv")
  void export(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      HttpServletResponse response)
      throws IOException {
    Actor actor = Actor.of(signedIn);
    SearchForm search = new SearchForm(given);
    Page<ReferralSearch.Row> page = read(actor, search, "", EXPORT_BATCH, "exported it");
    response.setContentType("text/csv;charset=utf-8");
    response.setHeader("Content-Disposition", Downloads.disposition("referrals.csv"));
    CsvExport csv = new CsvExport(response.getWriter(), DisplayFormats.of(actor, setup));
    csv.add(page.rows());
    while (!page.next().isEmpty()) {
      page = read(actor, search, page.next(), EXPORT_BATCH, "exported it");
      csv.add(page.rows());
    }
  }

  private Page<ReferralSearch.Row> read(
      Actor actor, SearchForm search, String position, int size, String action) {
    Page<ReferralSearch.Row> page =
        gate.listedFor(
            actor.partner(),
            new ReferralSearch.Criteria(
                search.value("q"), "", tab(search).states(), TimeSpan.ALWAYS, null),
            position,
            size);
    audit.read(actor.name(), action, page.rows().stream().map(ReferralSearch.Row::id).toList());
    return page;
  }

  /** A search covers every tab. */
  private static InboxTab tab(SearchForm search) {
    return InboxTab.named(search.value("tray"))
        .orElse(search.value("q").isEmpty() ? InboxTab.NEW : InboxTab.ALL);
  }
}
