package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.inbox.ProgrammeMeasure;
import io.referralgateway.channel.inbox.TypedRequest;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.notice.PatientGate;
import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.security.FormDraft;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.DeskFacts;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.DeskStore;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Predicate;
import org.apache.commons.lang3.StringUtils;
import org.springframework.stereotype.Component;
import org.springframework.ui.Model;

/** Finds a desk's referral, and fills the model of its page. */
@Component
final class DeskReferrals {
  private static final int MOST_DUPLICATES = 5;

  private final Setup setup;
  private final DisclosureGate gate;
  private final DeskNews news;
  private final DeskStore desks;
  private final DeliveryStore deliveries;
  private final DisclosureStore disclosures;
  private final DeskFacts facts;
  private final DeliveryQueue queue;
  private final PatientGate patient;

  DeskReferrals(
      Setup setup,
      DisclosureGate gate,
      DeskNews news,
      DeskStore desks,
      DeliveryStore deliveries,
      DisclosureStore disclosures,
      DeskFacts facts,
      DeliveryQueue queue,
      PatientGate patient) {
    this.patient = patient;
    this.facts = facts;
    this.queue = queue;

    this.setup = setup;
    this.gate = gate;
    this.news = news;
    this.desks = desks;
    this.deliveries = deliveries;
    this.disclosures = disclosures;
  }

  Referral own(Desk desk, String id) {
    return gate.shownAt(desk, id).orElseThrow(() -> RequestException.notFound("referral"));
  }

  /**
   * Gives what refuses a form, in its transaction, if the referral is no longer as the form's page
   * showed it, or does not allow what the form does.
   */
  Runnable check(Desk desk, String id, TypedForm form, Predicate<Referral> allows) {
    return () -> {
      Referral now = own(desk, id);
      if (!allows.test(now)) {
        throw new Refusal(
            Refusal.Kind.CONFLICT, "this referral's status is now \"" + now.state().words() + "\"");
      }
      if (DeskVersion.sentWith(form)
          .filter(seen -> !seen.equals(DeskVersion.of(desk, now, gate)))
          .isPresent()) {
        throw new Refusal(
            Refusal.Kind.STALE_VERSION,
            "this referral has moved on since you opened the page. Read what has happened, and send"
                + " your form again if it still holds");
      }
    };
  }

  /** The last step of a referral that its desk has been shown. */
  int lastStep(Desk desk, Referral shown) {
    return gate.lastStepAt(desk, shown);
  }

  Referral madeOf(Desk desk, Referral shown, String onwardId) {
    return onward(desk, shown).stream()
        .map(Onward::referral)
        .filter(each -> each.id().equals(onwardId))
        .findFirst()
        .orElseThrow(() -> RequestException.notFound("referral"));
  }

  /** What the desk has made of a referral. */
  List<Onward> onward(Desk desk, Referral shown) {
    int last = lastStep(desk, shown);
    return gate
        .madeFrom(
            desk.partner(),
            new Origin(
                shown.id(), desk.isSent() ? Origin.Kind.REFERRED_AGAIN : Origin.Kind.PASSED_ON))
        .stream()
        .map(
            each ->
                Onward.of(
                    each,
                    desk.isSent()
                        ? List.of()
                        : shown.history().stream()
                            .limit(last)
                            .skip(facts.followedStep(each.id()))
                            .toList()))
        .toList();
  }

  /** What a page and its print have in common. */
  @CanIgnoreReturnValue
  Referral describe(Staff staff, Desk desk, String id, String auditAction, Model model) {
    Referral referral = own(desk, id);
    disclosures.shown(staff.at(desk), auditAction, referral);
    DeskVersion version = DeskVersion.of(desk, referral, gate);
    DeskStore.Marks marks = desks.marks(desk.party(), id);
    ReferralSummary summary = news.summary(referral, staff.show());
    DeskHistory history =
        DeskHistory.of(
            desk,
            referral,
            marks.seen(),
            news.changes(desk, referral, 0, staff.show()),
            deliveries.ofReferral(id),
            facts.staffOf(desk, id),
            queue.isPaused(
                desk.isSent() ? requireNonNullElse(referral.recipient(), "") : referral.referrer()),
            staff.show());
    model
        .addAttribute("desk", desk)
        .addAttribute("version", version.written())
        .addAttribute("base", Staff.pathOf(desk) + "/" + id)
        .addAttribute("referral", referral)
        .addAttribute("summary", summary)
        .addAttribute("history", history)
        .addAttribute(
            "formerNotes",
            history.formerNotes().stream().filter(note -> !summary.notes().contains(note)).toList())
        .addAttribute(
            "urgent",
            referral.request().content().isUrgent() && !LifeCycle.isFinal(referral.state()))
        .addAttribute("owner", marks.owner())
        .addAttribute("consentGap", desk.isSent() ? gate.gapIn(id).orElse(null) : null);
    return referral;
  }

  /** To show the page is to have seen what is on it. */
  String page(Staff staff, Desk desk, String id, TypedForm typed, Model model) {
    // This is asked first, so that what arrives meanwhile stays flagged.
    int last = gate.lastStepAt(desk, own(desk, id));
    Referral referral = describe(staff, desk, id, "opened it", model);
    if (desks.marks(desk.party(), id).seen() < last) {
      desks.markSeen(desk.party(), id, last);
    }
    NeedStandings needs = gate.needsOf(referral);
    List<Onward> onward = onward(desk, referral);
    boolean stillOpen =
        onward.stream().anyMatch(each -> !LifeCycle.isFinal(each.referral().state()));
    model
        .addAttribute("onward", onward)
        .addAttribute("lastStep", last)
        .addAttribute("origin", gate.originAt(desk, referral).orElse(null))
        .addAttribute("stillOpen", stillOpen)
        .addAttribute(
            "maySendOn",
            staff.maySendOn(desk, referral)
                && !stillOpen
                && (desk.isSent() || needs.parts().isEmpty()))
        .addAttribute("needs", needs.hasSeveral() ? needs.inWords() : Map.of())
        .addAttribute(
            "duplicates",
            news.duplicatesOf(desk, id, referral.state()).stream().limit(MOST_DUPLICATES).toList())
        .addAttribute(
            "notified",
            patient
                .contact(id)
                .map(contact -> StringUtils.uncapitalize(contact.way().words()))
                .orElse(null))
        .addAttribute("changeable", LifeCycle.isChangeable(referral.state()))
        .addAttribute("formId", UUID.randomUUID().toString())
        .addAttribute("typed", typed);
    if (desk.isSent()) {
      model.addAttribute(
          "firstHasNews",
          facts
              .firstOrigin(id)
              .filter(origin -> origin.kind() == Origin.Kind.PASSED_ON)
              .flatMap(origin -> gate.shownAt(staff.received(), origin.referralId()))
              .filter(
                  first ->
                      onward(staff.received(), first).stream()
                          .anyMatch(
                              each ->
                                  each.referral().id().equals(id)
                                      && (each.changed() || each.cancelled())))
              .map(Referral::id)
              .orElse(null));
      model.addAttribute("typedByStaff", TypedRequest.of(referral.request()).isPresent());
      return "inbox/sent";
    }
    model.addAttribute(
        "maySplit", staff.maySendOn(desk, referral) && (!stillOpen || !needs.parts().isEmpty()));
    addAnswers(staff, referral, needs, typed, model);
    return "inbox/referral";
  }

  /** The form that waits for this page, such as after an ended session, or else the other one. */
  static TypedForm draft(Staff staff, HttpServletRequest request, TypedForm otherwise) {
    return FormDraft.forPage(request, staff.actor())
        .map(
            draft -> {
              TypedForm form =
                  new TypedForm(draft.values().getOrDefault("action", ""), draft.values());
              form.refuse(
                  "", "This has not been sent yet. Check it, attach any file again, and send it.");
              return form;
            })
        .orElse(otherwise);
  }

  private void addAnswers(
      Staff staff, Referral referral, NeedStandings needs, TypedForm typed, Model model) {
    CodeTables tables = setup.mappings().forPartner(staff.partner().id());
    List<ProgrammeMeasure> measures = ProgrammeMeasure.of(referral, staff.partner(), tables);
    List<RecordedEntry> recorded = RecordedEntry.in(referral, staff, tables);
    // A form that changes no state stays for whoever has filled it in, whatever has happened since.
    List<StaffAction> offered =
        Arrays.stream(StaffAction.values())
            .filter(
                action ->
                    action.isOfferedIn(referral.state())
                        || (action.key().equals(typed.name())
                            && action.isTakenIn(referral.state())))
            .filter(
                action ->
                    action != StaffAction.CORRECT
                        && (action != StaffAction.NEED || needs.hasSeveral())
                        && (action != StaffAction.MEASURES || !measures.isEmpty()))
            .toList();
    // Text for a form that a colleague's answer has taken away can still go as a note.
    boolean stranded =
        typed.has("text")
            && offered.stream().noneMatch(action -> action.key().equals(typed.name()))
            && recorded.stream().noneMatch(entry -> entry.isIn(typed));
    model
        .addAttribute("stranded", stranded)
        .addAttribute(
            "offered", stranded && offered.isEmpty() ? List.of(StaffAction.NOTE) : offered)
        .addAttribute("measures", measures)
        .addAttribute("needNames", Maps.toMap(needs.needs(), SdohDomains::name))
        .addAttribute("recorded", recorded)
        .addAttribute("ways", Maps.toMap(ActionForm.WAYS, StringUtils::capitalize))
        .addAttribute("results", Maps.toMap(ActionForm.RESULTS, StringUtils::capitalize))
        .addAttribute(
            "outcomes",
            Maps.toMap(
                List.of(StaffAction.values()),
                action ->
                    action.outcomes(tables).stream()
                        .collect(ImmutableMap.toImmutableMap(Outcome::code, Outcome::words))));
  }
}
