package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.NOTE;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.STATE;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.format.plain.PlainEvent;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.PlainRequest;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Spreadsheet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Decides whether a referral in JSON, or a row of a list, makes, changes or cancels a referral, or
 * says nothing new.
 */
final class RequestInterpreter implements Interpreter {
  private final Reading reading;
  private final PlainMessage message;
  private final Faults faults;
  private final Partner sender;
  private final Setup setup;
  private final Correlator correlator;
  private final DisclosureGate gate;
  private final PlainRequest stated;
  private final Supplier<Request> asNew;

  /** The usual request is built here, before the transaction, which has to be short. */
  RequestInterpreter(Reading reading, Setup setup, Correlator correlator, DisclosureGate gate) {
    this.reading = reading;
    this.message = reading.message();
    this.faults = reading.faults();
    this.sender = reading.sender();
    this.setup = setup;
    this.correlator = correlator;
    this.gate = gate;
    this.stated =
        reading.input().isRow()
            ? PlainRequest.of(message).numberedAnyhow()
            : PlainRequest.of(message);
    this.asNew = DeferredFailure.of(() -> request(stated));
  }

  @Override
  public MessageSubject subject() {
    return new MessageSubject(
        stated.number().value(),
        message.get(PATIENT_ID),
        PlainEvent.cancels(message),
        String.join(
            " ",
            message.get(BIRTH_DATE),
            message.get(FAMILY),
            message.get(GIVEN),
            message.get(PATIENT_ID)));
  }

  @Override
  public Optional<Referral> referral() {
    return message.has(NUMBER)
        ? correlator.sentBy(sender.id(), stated.number()).stream().findFirst()
        : Optional.empty();
  }

  @Override
  public Meaning meaning() {
    Optional<Referral> earlier = referral();
    boolean cancels = PlainEvent.cancels(message);
    faults.require(
        reading.input().isRow() || cancels || !message.has(NOTE),
        NOTE,
        "it goes only with a cancellation; use notes, or send an event");
    faults.require(
        cancels
            || State.named(message.get(STATE)).stream()
                .allMatch(
                    state ->
                        state == State.REQUESTED
                            || earlier.stream()
                                .flatMap(each -> each.history().stream())
                                .anyMatch(step -> step.state() == state)),
        STATE,
        PlainEvent.ONLY_CANCELS);
    if (earlier.isPresent()) {
      return cancels ? cancellation(earlier.get()) : change(earlier.get());
    }
    if (cancels && message.has(NUMBER)) {
      throw nothingToCancel();
    }
    stated.requireWhole(faults);
    faults.refuseAny();
    if (!sender.refers()) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "%s may not make referrals, since %s is not set"
              .formatted(sender.id(), sender.key("refers-to")));
    }
    Optional<Referral> open = reading.input().isRow() ? openLike(asNew.get()) : Optional.empty();
    if (cancels) {
      return cancellation(open.orElseThrow(RequestInterpreter::nothingToCancel));
    }
    return open.map(this::alreadyOpen).orElseGet(this::making);
  }

  private Meaning making() {
    PlainRequest free = stated;
    for (int nth = 2;
        !message.has(NUMBER) && !correlator.sentBy(sender.id(), free.number()).isEmpty();
        nth++) {
      free = stated.numbered(stated.number().value() + "-" + nth);
    }
    return new Meaning(
        new ReferralEvent.Requested(
            free.number(), false, free.equals(stated) ? asNew.get() : request(free)),
        null);
  }

  private Meaning alreadyOpen(Referral open) {
    reading
        .remarks()
        .add(
            "not referred again",
            "the patient's referral %s to this recipient for this service is still open. Only a row with that number changes it"
                .formatted(open.placerId().value()));
    return new Meaning(new ReferralEvent.Restated(open.id()), open, true);
  }

  private Meaning cancellation(Referral referral) {
    faults.refuseAny();
    Patient patient = stated.over(PlainRequest.in(referral.request())).patient(sender);
    return new Meaning(PlainEvent.cancellation(message, referral.placerId(), patient), referral);
  }

  private Meaning change(Referral referral) {
    Request earlier = referral.request();
    if (!earlier.format().isPlain()) {
      throw new Refusal(
          Refusal.Kind.ID_IN_USE,
          "this is the number of a referral that was made in another way, and is changed only"
              + " there");
    }
    PlainRequest merged = stated.over(PlainRequest.in(earlier));
    merged.requireWhole(faults);
    faults.refuseAny();
    if (!reading.isReplay() && stated.isWithin(PlainRequest.in(earlier))) {
      return Meaning.nothingNew(referral);
    }
    Request changed = merged.request(sender, earlier.format(), reading.tables(), earlier);
    if (changed.recipientNames().equals(earlier.recipientNames())
        && changed.content().repeats(earlier.content())) {
      return Meaning.nothingNew(referral);
    }
    if (!reading.isReplay()
        && (reading.input().isRow() || !LifeCycle.isChangeable(referral.state()))
        && wasSaidBefore(referral)) {
      reading
          .remarks()
          .add(
              "not applied",
              "the referral said this before it was changed, so this may be an old copy. To go back"
                  + " to it, send it with a new note");
      return Meaning.nothingNew(referral);
    }
    return new Meaning(new ReferralEvent.Requested(referral.placerId(), false, changed), referral);
  }

  private boolean wasSaidBefore(Referral referral) {
    return referral.history().stream()
        .filter(step -> step.kind() == Step.Kind.CHANGED)
        .flatMap(
            step -> gate.earlierAt(Desk.sent(sender.id()), referral, step.number() - 1).stream())
        .anyMatch(then -> stated.isWithin(PlainRequest.in(then.request())));
  }

  private Optional<Referral> openLike(Request request) {
    List<Referral> hers = correlator.openFor(sender.id(), stated.patient(sender));
    Optional<Partner> recipient =
        hers.isEmpty() ? Optional.empty() : setup.chooseRecipient(sender, request);
    return hers.stream()
        .filter(open -> LifeCycle.isChangeable(open.state()))
        .filter(
            open ->
                recipient
                    .map(chosen -> chosen.id().equals(open.recipient()))
                    .orElseGet(
                        () -> open.request().recipientNames().equals(request.recipientNames())))
        .filter(open -> serviceOf(open.request(), recipient).equals(serviceOf(request, recipient)))
        .findFirst();
  }

  /**
   * Without a service the needs tell two requests apart. A recipient's only service goes without
   * saying.
   */
  private static Set<String> serviceOf(Request request, Optional<Partner> recipient) {
    ServiceRequest order = request.content().open().only(ServiceRequest.class);
    List<PartnerSettings.Service> offered =
        recipient.map(each -> each.organisation().services()).orElse(List.of());
    String service = Spreadsheet.key(Fhir.words(order.getCode()));
    return service.isEmpty()
            || (offered.size() == 1
                && service.equals(
                    Spreadsheet.key(Fhir.words(DefaultService.conceptOf(offered.get(0))))))
        ? Set.copyOf(SdohDomains.stated(order))
        : Set.of(service);
  }

  private Request request(PlainRequest values) {
    return values.request(
        sender,
        sender.json().isPresent() ? Format.JSON : Format.SPREADSHEET,
        reading.tables(),
        null);
  }

  private static Refusal nothingToCancel() {
    return new Refusal(
        Refusal.Kind.UNKNOWN_REFERRAL, NUMBER.key(), "there is no such referral to cancel");
  }
}
