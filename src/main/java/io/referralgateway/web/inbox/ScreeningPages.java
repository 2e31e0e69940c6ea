package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.screening.Screenings;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.store.Page;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ScreeningStore;
import io.referralgateway.text.Texts;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The screenings that wait at a desk, and the page on which a person confirms their needs. */
@Controller
@ConditionalOnWebApplication
final class ScreeningPages {

  /** One in the list. */
  public record Line(ScreeningStore.Row row, String name, String born, String needs) {}

  private static final String PATH = "/inbox/screenings";
  private static final String PURPOSE = "Confirming the needs of a screening";

  private final Setup setup;
  private final Screenings screenings;
  private final NeedsForm needs;
  private final DeskNews news;
  private final DisclosureGate gate;
  private final DisclosureStore disclosures;

  ScreeningPages(
      Setup setup,
      Screenings screenings,
      NeedsForm needs,
      DeskNews news,
      DisclosureGate gate,
      DisclosureStore disclosures) {
    this.setup = setup;
    this.screenings = screenings;
    this.needs = needs;
    this.news = news;
    this.gate = gate;
    this.disclosures = disclosures;
  }

  @GetMapping(PATH)
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    SearchForm search = new SearchForm(given);
    List<Screenings.Shown> waiting =
        screenings.waitingAt(staff.partner().id(), search.value("after"), SearchForm.PAGE_SIZE);
    disclosures.screeningsRead(
        staff.at(staff.received()),
        "saw in a list the screening",
        waiting.stream().map(each -> each.row().id()).toList(),
        new Disclosed(PURPOSE, "", List.of("name and birth date", "needs")));
    model
        .addAttribute("search", search)
        .addAttribute(
            "part2",
            waiting.stream().map(Screenings.Shown::asRequest).anyMatch(Part2Notice::appliesTo)
                ? setup.settings().part2Notice()
                : null)
        .addAttribute(
            "page",
            new Page<>(
                waiting.stream().map(ScreeningPages::line).toList(),
                waiting.size() < SearchForm.PAGE_SIZE
                    ? ""
                    : waiting.get(waiting.size() - 1).row().id()));
    return "inbox/screenings";
  }

  @GetMapping(PATH + "/{id}")
  String open(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    return page(staff, id, DeskReferrals.draft(staff, request, TypedForm.blank()), model);
  }

  @PostMapping(PATH + "/{id}")
  String confirm(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm("screening", given);
    Screenings.Shown shown = own(staff, id);
    if (form.has("close")) {
      screenings.close(staff.name(), shown);
      next.addFlashAttribute("done", "The screening is closed.");
      return "redirect:" + PATH;
    }
    int made = needs.take(staff, source(staff, shown), form, model);
    if (made == 0) {
      response.setStatus(form.isFaulty() ? 422 : 200);
      return page(staff, id, form, model);
    }
    boolean closed = own(staff, id).row().closed();
    next.addFlashAttribute(
        "done",
        NeedsForm.madeInWords(made)
            + (closed
                ? " The screening no longer waits."
                : " The screening waits until you have dealt with the rest."));
    return "redirect:" + PATH + (closed ? "" : "/" + shown.row().id());
  }

  private String page(Staff staff, String id, TypedForm form, Model model) {
    Screenings.Shown shown = own(staff, id);
    Disclosed whole = Disclosed.onPage(shown.asRequest(), Party.RECIPIENT);
    disclosures.screeningsRead(
        staff.at(staff.received()),
        "opened the screening",
        List.of(id),
        new Disclosed(PURPOSE, whole.consent(), whole.kinds()));
    model
        .addAttribute("screening", shown.row())
        .addAttribute("base", PATH + "/" + shown.row().id())
        .addAttribute("summary", news.summary(shown.asRequest(), staff.show()))
        .addAttribute(
            "keptFrom",
            shown.row().desk().equals(shown.row().sender())
                ? staff.partner().referring().screeningsTo()
                : null);
    needs.fill(staff, source(staff, shown), form, model);
    return "inbox/screening";
  }

  private NeedsForm.Source source(Staff staff, Screenings.Shown shown) {
    ScreeningStore.Row row = shown.row();
    Map<String, String> standings =
        Maps.toMap(
            Iterables.concat(shown.needs(), row.made().keySet()),
            need ->
                Optional.ofNullable(row.made().get(need))
                    .flatMap(id -> gate.shownAt(staff.sent(), id))
                    .map(
                        made ->
                            "referred to "
                                + staff.show().partner(requireNonNullElse(made.recipient(), ""))
                                + ", "
                                + made.state().words())
                    .orElse("not referred"));
    return new NeedsForm.Source(
        shown.asRequest(),
        true,
        standings,
        row.closed() ? Set.copyOf(SdohDomains.ALL) : row.made().keySet(),
        offer -> true,
        (need, event) ->
            new InboxIntake.Entry(
                "",
                "made it of the screening " + row.id(),
                event,
                InboxIntake.NO_FILE,
                () -> {},
                null,
                made -> screenings.confirm(row.desk(), row.id(), need, made)));
  }

  private Screenings.Shown own(Staff staff, String id) {
    return screenings
        .shownAt(staff.partner().id(), id)
        .orElseThrow(() -> RequestException.notFound("screening"));
  }

  private static Line line(Screenings.Shown shown) {
    Patient patient = shown.asRequest().request().content().patient();
    return new Line(
        shown.row(),
        Texts.first(PartyNames.of(patient), "Name not given"),
        Fhir.text(patient.getBirthDateElement()),
        shown.needs().stream().map(SdohDomains::name).collect(joining(", ")));
  }
}
