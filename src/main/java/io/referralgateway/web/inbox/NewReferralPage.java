package io.referralgateway.web.inbox;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.channel.inbox.TypedRequest;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.ReferralDocuments;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.DocumentReference;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The form that makes a referral, and changes one that it has made. */
@Controller
@ConditionalOnWebApplication
final class NewReferralPage {
  private static final String NEW = "new";
  private static final String CHANGE = "change";

  /** The field that has the fingerprint of the request as the form was first filled from it. */
  private static final String BASIS = "basis";

  /** Starts the name of the tick that takes an attachment out, which ends in its key. */
  private static final String WITHDRAW = "withdraw-";

  private final Setup setup;
  private final DeskReferrals referrals;
  private final RecipientChoice recipients;
  private final InboxIntake intake;
  private final DisclosureStore disclosures;
  private final DisclosureGate gate;
  private final DuplicateWarning duplicates;

  NewReferralPage(
      Setup setup,
      DeskReferrals referrals,
      RecipientChoice recipients,
      InboxIntake intake,
      DisclosureStore disclosures,
      DisclosureGate gate,
      DuplicateWarning duplicates) {
    this.duplicates = duplicates;
    this.gate = gate;
    this.setup = setup;
    this.referrals = referrals;
    this.recipients = recipients;
    this.intake = intake;
    this.disclosures = disclosures;
  }

  @GetMapping("/inbox/new")
  String blank(
      Authentication signedIn,
      @RequestParam(defaultValue = "") String like,
      HttpServletRequest request,
      Model model) {
    Staff staff = Staff.of(signedIn, setup);
    return page(
        staff,
        null,
        like.isEmpty()
            ? DeskReferrals.draft(staff, request, TypedForm.blank())
            : forSamePerson(staff, like),
        model);
  }

  private TypedForm forSamePerson(Staff staff, String id) {
    Referral earlier = referrals.own(staff.sent(), id);
    Map<String, String> fields =
        Maps.filterKeys(typed(earlier.request()).fields(), ReferralForm::isAboutThePerson);
    disclosures.shown(staff.at(staff.sent()), "opened it", earlier);
    return new TypedForm(NEW, fields);
  }

  @PostMapping("/inbox/new")
  String make(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile attachment,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm(NEW, given);
    Bytes file = InboxIntake.contentOf(attachment, form);
    PlacerId number = RecipientChoice.numberFor(form);
    Optional<InboxIntake.Recorded> made =
        read(staff, form, List.of(file), number, recipients.options(staff, form, offer -> true))
            .map(writer -> new ReferralEvent.Requested(number, false, writer.apply(null)))
            .flatMap(
                event -> {
                  duplicates.check(staff, form, "need", event, "");
                  return intake.send(
                      staff, form, new InboxIntake.Entry("", "made it", event, file));
                });
    if (made.isEmpty()) {
      response.setStatus(422);
      model.addAttribute("attachAgain", file.array().length > 0);
      return page(staff, null, withoutEarlierPerson(staff, form, number), model);
    }
    made.get()
        .report("The referral is made. The history below shows when it has been delivered.", next);
    return "redirect:/inbox/sent/" + made.get().referralId();
  }

  @GetMapping("/inbox/sent/{id}/change")
  String filled(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.sent(), id);
    TypedRequest typed = typed(referral.request());
    disclosures.shown(staff.at(staff.sent()), "opened it", referral);
    return page(
        staff,
        referral,
        DeskReferrals.draft(
            staff,
            request,
            new TypedForm(CHANGE, typed.with(BASIS, Digest.of(typed.json())).fields())),
        model);
  }

  @PostMapping("/inbox/sent/{id}/change")
  String change(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile attachment,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.sent(), id);
    TypedForm form = new TypedForm(CHANGE, given);
    Bytes file = InboxIntake.contentOf(attachment, form);
    Optional<InboxIntake.Recorded> taken =
        read(staff, form, List.of(file), referral.placerId(), optionsToChange(staff, referral))
            .map(
                writer ->
                    StaffEvents.change(
                        referral, present -> unlessOvertaken(form, present, writer.apply(present))))
            .flatMap(event -> intake.send(staff, form, new InboxIntake.Entry(id, "", event, file)));
    if (taken.isEmpty()) {
      response.setStatus(422);
      model.addAttribute("attachAgain", file.array().length > 0);
      return page(staff, referrals.own(staff.sent(), id), form, model);
    }
    taken.get().report("The change is recorded. The recipient will be told.", next);
    return "redirect:/inbox/sent/" + referral.id();
  }

  /** Gives what writes the request, from any earlier one. Empty where the form has a fault. */
  static Optional<Function<@Nullable Request, Request>> read(
      Staff staff,
      TypedForm form,
      List<Bytes> attached,
      PlacerId number,
      List<RecipientChoice.Option> options) {
    ReferralForm fields = new ReferralForm(form, staff.today());
    TypedRequest typed = fields.read(number);
    Optional<Addressing> addressing = RecipientChoice.read(form, options, staff, number);
    List<DocumentReference> files =
        addressing.stream()
            .flatMap(
                chosen ->
                    attached.stream()
                        .flatMap(file -> fields.attachments(file, chosen.offer()).stream()))
            .toList();
    Set<String> withdrawn =
        form.entered().keySet().stream()
            .filter(field -> field.startsWith(WITHDRAW))
            .map(field -> field.substring(WITHDRAW.length()))
            .collect(toSet());
    return addressing
        .filter(unused -> !form.isFaulty())
        .map(chosen -> earlier -> typed.request(chosen, files, earlier, withdrawn, staff.now()));
  }

  /**
   * A form that has made a referral, and now names somebody else, keeps nothing of the first
   * person.
   */
  private TypedForm withoutEarlierPerson(Staff staff, TypedForm form, PlacerId number) {
    Optional<TypedRequest> other =
        gate.sentBy(staff.partner().id(), number).stream()
            .flatMap(earlier -> TypedRequest.of(earlier.request()).stream())
            .filter(
                earlier ->
                    Stream.of("given", "family", "born")
                        .anyMatch(field -> !earlier.field(field).equals(form.line(field))))
            .findFirst();
    if (other.isEmpty()) {
      return form;
    }
    TypedForm cleared =
        new TypedForm(
            NEW,
            Maps.filterKeys(
                form.entered(),
                field ->
                    field.startsWith("by-")
                        || !other.get().field(field).equals(form.value(field))));
    cleared.refuse(
        "",
        "That was not recorded: this form has already made the referral %s, for another person. All that was still theirs is now taken out. Fill in the rest, and send it again."
            .formatted(number.value()));
    return cleared;
  }

  /** A form that was filled before a colleague's change would undo that. */
  private static Request unlessOvertaken(TypedForm form, Request present, Request changed) {
    if (!Digest.of(present.referrerView()).equals(form.value(BASIS))
        && !present.referrerView().equals(changed.referrerView())) {
      throw new Refusal(
          Refusal.Kind.STALE_VERSION,
          "a colleague has changed this referral meanwhile. Where the form differs from the"
              + " referral, it now says so beside the field. Check those fields, and send it"
              + " again");
    }
    return changed;
  }

  private String page(Staff staff, @Nullable Referral changed, TypedForm form, Model model) {
    if (changed != null) {
      TypedRequest present = typed(changed.request());
      String basis = Digest.of(present.json());
      if (!basis.equals(form.value(BASIS))) {
        ReferralForm.fields()
            .filter(
                field -> !field.equals("offer") && !present.field(field).equals(form.value(field)))
            .forEach(
                field ->
                    form.refuse(
                        field,
                        present.field(field).isEmpty()
                            ? "The referral now has nothing here."
                            : "The referral now has: " + present.field(field)));
      }
      model
          .addAttribute("basis", basis)
          .addAttribute("options", optionsToChange(staff, changed))
          .addAttribute("attached", ReferralDocuments.in(ClinicalContent.of(changed).statements()));
    } else {
      recipients.offer(staff, form, offer -> true, model);
    }
    model
        .addAttribute("changed", changed)
        .addAttribute("typed", form)
        .addAttribute("formId", RecipientChoice.nextFormId(form));
    return "inbox/new";
  }

  private List<RecipientChoice.Option> optionsToChange(Staff staff, Referral changed) {
    typed(changed.request());
    return recipients.optionsToChange(staff, changed);
  }

  @CanIgnoreReturnValue
  private static TypedRequest typed(Request request) {
    return TypedRequest.of(request)
        .orElseThrow(
            () -> RequestException.notFound("form, since this referral was not made with one"));
  }
}
