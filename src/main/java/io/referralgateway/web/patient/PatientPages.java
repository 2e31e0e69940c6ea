package io.referralgateway.web.patient;

import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.privacy.PatientActions;
import io.referralgateway.operations.privacy.PatientRecord;
import io.referralgateway.operations.privacy.PatientRecords;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The console's list of patients, and what can be seen and done of one. */
@Controller
@RequestMapping("/console/patients")
@ConditionalOnWebApplication
final class PatientPages {
  private final Setup setup;
  private final PatientRecords records;
  private final PatientActions actions;
  private final PatientExport export;

  PatientPages(Setup setup, PatientRecords records, PatientActions actions, PatientExport export) {
    this.setup = setup;
    this.records = records;
    this.actions = actions;
    this.export = export;
  }

  @GetMapping
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    String words = search.value("q");
    Page<PatientRecords.Found> page =
        words.isEmpty()
            ? new Page<>(List.of(), "")
            : records.search(name(signedIn), words, search.value("after"), SearchForm.PAGE_SIZE);
    model
        .addAttribute("search", search)
        .addAttribute("page", page)
        .addAttribute(
            "gone",
            records.withRecordNumber(name(signedIn), words).stream()
                .filter(each -> each.referrals().isEmpty())
                .toList());
    return "console/patients";
  }

  @GetMapping("/{id}")
  String open(Authentication signedIn, @PathVariable String id, Model model) {
    return page(signedIn, record(id, false), TypedForm.blank(), model);
  }

  @PostMapping("/{id}/withdraw-consent")
  String withdrawConsent(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    PatientRecord record = record(id, false);
    TypedForm form = new TypedForm("withdraw", given);
    try {
      next.addFlashAttribute(
          "done",
          PatientActions.withdrawnInWords(
              actions.withdrawConsent(
                  name(signedIn), record.id(), "", form.value("partner"), form.value("reason"))));
      return "redirect:/console/patients/" + record.id();
    } catch (Refusal refusal) {
      refuse(form, refusal, response);
      return page(signedIn, record, form, model);
    }
  }

  @PostMapping("/{id}/links")
  String link(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "") String link,
      @RequestParam(defaultValue = "") String unlink,
      RedirectAttributes next) {
    PatientRecord record = record(id, false);
    try {
      if (unlink.isEmpty()) {
        actions.link(name(signedIn), record, link);
      } else {
        actions.unlink(name(signedIn), record, unlink);
      }
      next.addFlashAttribute(
          "done", unlink.isEmpty() ? "They are now one patient." : "The link is undone.");
    } catch (Refusal refusal) {
      next.addFlashAttribute("error", "Nothing was changed: " + refusal.text() + ".");
    }
    return "redirect:/console/patients/"
        + record.ids().stream()
            .filter(member -> !member.equals(unlink))
            .findFirst()
            .orElse(record.id());
  }

  @GetMapping("/{id}/disclosures")
  String disclosures(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model) {
    SearchForm search = new SearchForm(given);
    PatientRecord record = record(id, false);
    List<DisclosureStore.Entry> entries =
        disclosures(signedIn, record, search, search.daysOrNone(setup.settings().zone()));
    model
        .addAttribute("search", search)
        .addAttribute("record", record)
        .addAttribute("lines", DisclosureList.of(record, entries, DisplayFormats.of(null, setup)))
        .addAttribute(
            "part2", DisclosureList.hasPart2(entries) ? setup.settings().part2Notice() : null)
        .addAttribute("printedAt", Instant.now());
    return "console/disclosures";
  }

  @GetMapping("/{id}/disclosures.csv")
  void disclosuresAsCsv(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      HttpServletResponse response)
      throws IOException {
    SearchForm search = new SearchForm(given);
    PatientRecord record = record(id, false);
    List<DisclosureStore.Entry> entries =
        disclosures(signedIn, record, search, search.days(setup.settings().zone()));
    DisclosureList.write(
        Downloads.csv(response, "disclosures.csv"),
        record,
        entries,
        DisplayFormats.of(null, setup),
        setup);
  }

  @GetMapping("/{id}/export")
  void export(Authentication signedIn, @PathVariable String id, HttpServletResponse response)
      throws IOException {
    export.write(name(signedIn), record(id, true), response);
  }

  @GetMapping("/{id}/erase")
  String previewErasure(Authentication signedIn, @PathVariable String id, Model model) {
    describe(
        signedIn,
        record(id, true),
        "looked at what an erasure would delete",
        TypedForm.blank(),
        model);
    return "console/erase";
  }

  @PostMapping("/{id}/erase")
  String erase(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    PatientRecord record = record(id, true);
    TypedForm form = new TypedForm("erase", given);
    try {
      Refusal.requireValid(
          record.version().equals(form.value("seen")),
          "nothing was erased, since what would go has changed; look at it again");
      actions.erase(name(signedIn), record, form.value("reason"));
      next.addFlashAttribute("done", "The patient is erased.");
      return "redirect:/console/patients/" + record.id();
    } catch (Refusal refusal) {
      refuse(form, refusal, response);
      describe(signedIn, record, "looked at what an erasure would delete", form, model);
      return "console/erase";
    }
  }

  private String page(Authentication signedIn, PatientRecord record, TypedForm form, Model model) {
    describe(signedIn, record, "opened the patient's page", form, model);
    model
        .addAttribute("suggestions", records.suggestions(name(signedIn), record))
        .addAttribute(
            "recipients",
            Maps.toMap(
                record.referrals().stream()
                    .map(ReferralSearch.Row::recipient)
                    .filter(id -> !id.isEmpty())
                    .toList(),
                DisplayFormats.of(null, setup)::partner));
    return "console/patient";
  }

  private void describe(
      Authentication signedIn, PatientRecord record, String action, TypedForm form, Model model) {
    records.recordRead(name(signedIn), action, record);
    model
        .addAttribute("record", record)
        .addAttribute("form", form)
        .addAttribute("part2", record.hasPart2() ? setup.settings().part2Notice() : null);
  }

  private List<DisclosureStore.Entry> disclosures(
      Authentication signedIn, PatientRecord record, SearchForm search, TimeSpan span) {
    return records.disclosures(name(signedIn), record, span).stream()
        .filter(
            entry ->
                search.value("to").isEmpty() || entry.purpose().startsWith(Disclosed.TO_RECIPIENT))
        .toList();
  }

  private PatientRecord record(String id, boolean thorough) {
    return records.byId(id, thorough).orElseThrow(() -> RequestException.notFound("patient"));
  }

  private static void refuse(TypedForm form, Refusal refusal, HttpServletResponse response) {
    form.refuse("reason", StringUtils.capitalize(refusal.text()) + ".");
    response.setStatus(422);
  }

  private static String name(Authentication signedIn) {
    return Actor.of(signedIn).name();
  }
}
