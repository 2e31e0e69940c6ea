package io.referralgateway.web.inbox;

import com.google.common.collect.Lists;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.operations.privacy.PatientActions;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.text.Texts;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/**
 * One patient at a desk: the partner's own referrals for her, each as the gate gives it. It is
 * reached by one of those, so it tells nothing of any other.
 */
@Controller
@ConditionalOnWebApplication
final class DeskPatientPage {
  /** {@code gap} is null where the consent stops nothing, and for what the partner has received. */
  public record Line(Desk desk, String address, Referral referral, @Nullable ConsentGap gap) {}

  private final Setup setup;
  private final DisclosureGate gate;
  private final PatientStore patients;
  private final PatientActions actions;
  private final DisclosureStore disclosures;

  DeskPatientPage(
      Setup setup,
      DisclosureGate gate,
      PatientStore patients,
      PatientActions actions,
      DisclosureStore disclosures) {
    this.setup = setup;
    this.gate = gate;
    this.patients = patients;
    this.actions = actions;
    this.disclosures = disclosures;
  }

  @GetMapping("/inbox/patients/{id}")
  String open(Authentication signedIn, @PathVariable String id, Model model) {
    return page(Staff.of(signedIn, setup), id, TypedForm.blank(), model);
  }

  @PostMapping("/inbox/patients/{id}")
  String withdrawConsent(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    Map<String, String> recipients = recipients(staff, lines(staff, id));
    if (recipients.isEmpty()) {
      throw RequestException.notFound("referral of yours");
    }
    TypedForm form = new TypedForm("withdraw", given);
    form.require(
        !form.has("partner") || recipients.containsKey(form.value("partner")),
        "partner",
        "Choose a recipient from the list.");
    try {
      if (!form.isFaulty()) {
        next.addFlashAttribute(
            "done",
            PatientActions.withdrawnInWords(
                actions.withdrawConsent(
                    staff.name(),
                    patients.ofReferral(id).orElseThrow(),
                    staff.partner().id(),
                    form.value("partner"),
                    form.value("reason"))));
        return "redirect:/inbox/patients/" + id;
      }
    } catch (Refusal refusal) {
      form.refuse("reason", StringUtils.capitalize(refusal.text()) + ".");
    }
    response.setStatus(422);
    return page(staff, id, form, model);
  }

  private String page(Staff staff, String id, TypedForm form, Model model) {
    List<Line> lines = lines(staff, id);
    Multimaps.index(lines, Line::desk)
        .asMap()
        .forEach(
            (desk, some) ->
                disclosures.listed(
                    staff.at(desk),
                    "saw it on its patient's page",
                    some.stream().map(line -> line.referral().id()).toList()));
    Patient patient =
        lines.stream()
            .map(Line::referral)
            .filter(each -> each.id().equals(id))
            .findFirst()
            .orElseThrow()
            .request()
            .content()
            .patient();
    model
        .addAttribute("name", Texts.first(PartyNames.of(patient), "Name not given"))
        .addAttribute("born", Fhir.text(patient.getBirthDateElement()))
        .addAttribute("lines", lines)
        .addAttribute("recipients", recipients(staff, lines))
        .addAttribute(
            "part2",
            lines.stream().map(Line::referral).anyMatch(Part2Notice::appliesTo)
                ? setup.settings().part2Notice()
                : null)
        .addAttribute("form", form);
    return "inbox/patient";
  }

  /** The newest first. */
  private List<Line> lines(Staff staff, String id) {
    if (linesOf(staff, id).findAny().isEmpty()) {
      throw RequestException.notFound("referral");
    }
    return Lists.reverse(
            patients.referralsOf(patients.idsLinkedWith(patients.ofReferral(id).orElseThrow())))
        .stream()
        .flatMap(each -> linesOf(staff, each))
        .toList();
  }

  private Stream<Line> linesOf(Staff staff, String id) {
    return Stream.of(staff.received(), staff.sent())
        .flatMap(
            desk ->
                gate.shownAt(desk, id).stream()
                    .map(
                        shown ->
                            new Line(
                                desk,
                                Staff.pathOf(desk) + "/" + id,
                                shown,
                                desk.isSent() ? gate.gapIn(id).orElse(null) : null)));
  }

  private static Map<String, String> recipients(Staff staff, List<Line> lines) {
    return Maps.toMap(
        lines.stream()
            .filter(line -> line.desk().isSent())
            .flatMap(line -> Stream.ofNullable(line.referral().recipient()))
            .toList(),
        staff.show()::partner);
  }
}
