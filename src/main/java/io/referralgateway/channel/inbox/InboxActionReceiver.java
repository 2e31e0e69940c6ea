package io.referralgateway.channel.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.fhir.NextTaskVersion;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Hands an action in the inbox to the intake, as its partner's message. */
@Component
public final class InboxActionReceiver {

  private final HostedStore hosted;
  private final GuideValidators validators;
  private final ReferralStore referrals;
  private final StepRecorder stepRecorder;
  private final AuditTrail audit;
  private final MessageStore messages;

  InboxActionReceiver(
      HostedStore hosted,
      GuideValidators validators,
      ReferralStore referrals,
      StepRecorder stepRecorder,
      AuditTrail audit,
      MessageStore messages) {
    this.messages = messages;
    this.hosted = hosted;
    this.validators = validators;
    this.referrals = referrals;
    this.stepRecorder = stepRecorder;
    this.audit = audit;
  }

  /** The answer is the id of the referral, so that a second click leads to the same page. */
  public Submission read(InboxAction action) {
    Map<String, String> record = new TreeMap<>(action.entered());
    record.put("by", action.actor());
    record.values().removeIf(String::isEmpty);
    String json = JsonMapper.shared().writeValueAsString(record);
    IncomingMessage incoming =
        IncomingMessage.now(
            action.partner().id(), Format.FORM, "", Digest.of(json), json.getBytes(UTF_8));
    Supplier<Optional<NextTaskVersion>> revision =
        DeferredFailure.of(
            () -> NextTaskVersion.after(action.event(), action.partner(), hosted, validators));
    return new Submission() {
      private int stepsBefore;

      @Override
      public IncomingMessage incoming() {
        return incoming;
      }

      @Override
      public String actor() {
        return action.actor();
      }

      @Override
      public Optional<String> auditAction() {
        return Optional.ofNullable(Texts.orNull(action.auditAction()));
      }

      @Override
      public ReferralEvent event() {
        action.check().run();
        if (action.event() instanceof ReferralEvent.Requested requested) {
          requireNew(action, requested);
        } else {
          stepsBefore =
              referrals
                  .byId(requireNonNull(action.entered().get(InboxAction.REFERRAL)))
                  .orElseThrow()
                  .history()
                  .size();
        }
        return action.event();
      }

      @Override
      public List<String> remarks() {
        return List.of();
      }

      @Override
      public Answer taken(Referral referral) {
        revision.get().ifPresent(next -> next.commit(Instant.now()));
        String document = action.entered().getOrDefault(InboxAction.TYPED_FROM, "");
        if (!document.isEmpty() && !messages.attach(document, referral)) {
          throw new Refusal(Refusal.Kind.CONFLICT, "somebody has already dealt with this document");
        }
        Optional.ofNullable(action.source()).ifPresent(source -> link(action, referral, source));
        action.then().accept(referral);
        return new Answer(
            200,
            Bytes.of(
                referral.history().size() > stepsBefore ? referral.id() : InboxAction.UNCHANGED));
      }

      @Override
      public Refusal withField(Refusal refusal) {
        return refusal;
      }

      @Override
      public Answer refused(Refusal refusal) {
        return new Answer(409, Bytes.of(refusal.text()));
      }
    };
  }

  /**
   * This runs in the transaction, so of two people who refer one person onward at once, one is
   * told.
   */
  private void requireNew(InboxAction action, ReferralEvent.Requested requested) {
    if (!referrals
        .byPlacerId(requested.placerId(), Party.REFERRER, action.partner().id())
        .isEmpty()) {
      throw new Refusal(
          Refusal.Kind.ID_IN_USE,
          "this form has already made the referral %s. Send it once more only if you mean a second referral"
              .formatted(requested.placerId().value()));
    }
    if (action.source() == null) {
      return;
    }
    Origin origin = referrals.links().rootOf(action.source().origin());
    State first = referrals.byId(origin.referralId()).orElseThrow().state();
    if (origin.kind() == Origin.Kind.PASSED_ON && !LifeCycle.isChangeable(first)) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the status of the referral that you received is now \"" + first.words() + "\"");
    }
    if (origin.kind() == Origin.Kind.PASSED_ON
        && origin.need().isEmpty()
        && !referrals
            .standings(referrals.byId(origin.referralId()).orElseThrow())
            .parts()
            .isEmpty()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT, "this referral is split, so it is passed on need by need");
    }
    if (referrals.links().triesFrom(origin).stream()
        .flatMap(id -> referrals.byId(id).stream())
        .anyMatch(other -> !LifeCycle.isFinal(other.state()))) {
      throw new Refusal(
          Refusal.Kind.CONFLICT, "somebody has already sent this referral to another recipient");
    }
  }

  private void link(InboxAction action, Referral referral, InboxAction.Source source) {
    Origin origin = source.origin();
    if (!(action.event() instanceof ReferralEvent.Requested)) {
      referrals.links().markFollowed(referral.id(), origin.referralId(), source.step());
      return;
    }
    stepRecorder.link(referral, origin, source.step(), Instant.now());
    audit.changed(
        action.actor(),
        (origin.kind() == Origin.Kind.PASSED_ON ? "passed it on as " : "referred it again as ")
            + referral.id(),
        origin.referralId());
  }
}
