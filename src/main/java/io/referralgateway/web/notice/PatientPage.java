package io.referralgateway.web.notice;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.flow.notice.PatientAnswers;
import io.referralgateway.flow.notice.PatientGate;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.delivery.PatientNoticeStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Instant;
import java.time.Month;
import java.time.format.TextStyle;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;

/**
 * The page that a notice leads to. It has no session: each of its forms has the link and the birth
 * date, and is checked anew.
 */
@Controller
@ConditionalOnWebApplication
final class PatientPage {

  private static final String PATH = PatientNotices.LINKS + "{token}";
  private static final String VIEW = "notice/page";
  private static final int MOST_TRIES = 5;

  private final PatientNoticeStore notices;
  private final PatientGate gate;
  private final PatientAnswers answers;
  private final Handouts handouts;
  private final MessageBundles bundles;
  private final AuditTrail audit;

  PatientPage(
      PatientNoticeStore notices,
      PatientGate gate,
      PatientAnswers answers,
      Handouts handouts,
      PatientNotices written,
      AuditTrail audit) {
    this.notices = notices;
    this.gate = gate;
    this.answers = answers;
    this.handouts = handouts;
    this.bundles = written.bundles();
    this.audit = audit;
  }

  /** It changes nothing, since mail scanners and phones open links unasked. */
  @GetMapping(PATH)
  String ask(
      @PathVariable String token,
      @RequestParam Map<String, String> given,
      Model model,
      HttpServletResponse response) {
    open(token, new TypedForm("", given), model, response);
    return VIEW;
  }

  @PostMapping(PATH)
  String show(
      @PathVariable String token,
      @RequestParam Map<String, String> given,
      Model model,
      HttpServletResponse response) {
    TypedForm form = new TypedForm("", given);
    List<Referral> shown = open(token, form, model, response);
    Optional<PatientNoticeStore.Notice> notice = notices.byToken(token);
    if (notice.isPresent() && form.has("stop")) {
      // Whoever has her phone may stop the notices, and so may an expired link.
      gate.optOut(PatientAnswers.ACTOR, notice.get().referralId());
      response.setStatus(200);
      model.addAttribute("stage", "stopped");
    } else if (!shown.isEmpty()
        && isHer(notice.orElseThrow(), shown.get(0), form, model, response)) {
      answer(shown, form, model);
    }
    return VIEW;
  }

  /** None if the link does not work, or no longer does. */
  @CanIgnoreReturnValue
  private List<Referral> open(
      String token, TypedForm form, Model model, HttpServletResponse response) {
    Optional<PatientNoticeStore.Notice> notice = notices.byToken(token);
    List<Referral> hers = notice.map(found -> gate.shown(found.referralId())).orElse(List.of());
    boolean works =
        !hers.isEmpty()
            && notice
                .filter(
                    found -> found.tries() < MOST_TRIES && found.expiresAt().isAfter(Instant.now()))
                .isPresent();
    MessageBundles.Words words = words(hers, form);
    response.setStatus(works ? 200 : 404);
    model
        .addAttribute("stage", works ? "asking" : "gone")
        .addAttribute("words", words)
        .addAttribute("languages", bundles.all())
        .addAttribute("known", notice.isPresent())
        .addAttribute("form", form)
        .addAttribute(
            "months",
            Arrays.stream(Month.values())
                .map(month -> month.getDisplayName(TextStyle.FULL_STANDALONE, words.locale()))
                .toList());
    return works ? hers : List.of();
  }

  private boolean isHer(
      PatientNoticeStore.Notice notice,
      Referral referral,
      TypedForm form,
      Model model,
      HttpServletResponse response) {
    MessageBundles.Words words = words(List.of(referral), form);
    String born =
        Stream.of("year", "month", "day")
            .map(field -> StringUtils.leftPad(form.value(field), 2, '0'))
            .collect(joining("-"));
    if (!born.matches("\\d{4}-(?!00)\\d\\d-(?!00)\\d\\d")) {
      response.setStatus(422);
      model.addAttribute("fault", words.get("born.invalid"));
      return false;
    }
    boolean right = born.equals(PatientGate.birthDate(referral));
    boolean allowed = notices.takeTry(notice, right, MOST_TRIES);
    if (!right || !allowed) {
      int left = allowed ? MOST_TRIES - notice.tries() - 1 : 0;
      response.setStatus(left > 0 ? 422 : 404);
      model
          .addAttribute("stage", left > 0 ? "asking" : "gone")
          .addAttribute("fault", words.get("born.wrong", String.valueOf(left)));
    }
    return right && allowed;
  }

  private void answer(List<Referral> shown, TypedForm form, Model model) {
    MessageBundles.Words words = words(shown, form);
    audit.read(
        PatientAnswers.ACTOR,
        "opened the patient's page",
        shown.stream().map(Referral::id).toList());
    Map<String, PatientAnswer> given = new HashMap<>();
    for (Referral referral : shown) {
      Optional.ofNullable(PatientAnswer.in(referral.history()).get(""))
          .ifPresent(earlier -> given.put(referral.id(), earlier));
      PatientAnswer.named(form.value("answer"))
          .filter(unused -> referral.id().equals(form.value("about")))
          .ifPresent(
              answer -> {
                if (answers.record(referral.id(), answer)) {
                  given.put(referral.id(), answer);
                } else {
                  model.addAttribute("fault", words.get("answer.enough"));
                }
              });
    }
    model
        .addAttribute("stage", "open")
        .addAttribute("places", shown.stream().map(each -> handouts.of(each, words)).toList())
        .addAttribute("given", given)
        .addAttribute("choices", List.of(PatientAnswer.values()));
  }

  private MessageBundles.Words words(List<Referral> hers, TypedForm form) {
    return bundles.of(
        hers.isEmpty() ? new Patient() : hers.get(0).request().content().patient(),
        form.value("lang"));
  }
}
