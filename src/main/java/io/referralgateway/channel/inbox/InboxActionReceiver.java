package io.referralgateway.channel.inbox;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.channel.fhir.NextTaskVersion;
import io.referralgateway.flow.intake.ReadResult;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** Reads an action in the inbox as its partner's report, like one in any format. */
@Component
public final class InboxActionReceiver {
  private static final Answer DONE = new Answer(200, Bytes.of(""));

  private final HostedStore hosted;
  private final GuideValidators validators;

  InboxActionReceiver(HostedStore hosted, GuideValidators validators) {
    this.hosted = hosted;
    this.validators = validators;
  }

  public Submission read(InboxAction action) {
    Map<String, String> record = new LinkedHashMap<>();
    record.put("by", action.actor());
    record.put("referral", action.referral().id());
    record.put("state", action.state().words());
    record.put("text", action.text());
    record.put("appointment", action.visit().start());
    record.put("reportSha256", action.report() == null ? "" : Digest.of(action.report().array()));
    record.values().removeIf(String::isEmpty);
    String json = JsonMapper.shared().writeValueAsString(record);
    IncomingMessage incoming =
        IncomingMessage.now(
            action.partner().id(),
            Format.INBOX,
            "",
            Digest.of(action.formId(), json),
            json.getBytes(UTF_8));
    Supplier<Optional<NextTaskVersion>> revision = ReadResult.now(() -> revision(action));
    return new Submission() {
      @Override
      public IncomingMessage incoming() {
        return incoming;
      }

      @Override
      public String actor() {
        return action.actor();
      }

      @Override
      public ReferralEvent event() {
        return report(action);
      }

      @Override
      public List<String> remarks() {
        return List.of();
      }

      @Override
      public Answer taken(Referral referral) {
        revision.get().ifPresent(next -> next.commit(Instant.now()));
        return DONE;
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

  private static ReferralEvent report(InboxAction action) {
    boolean isReason = action.state() == State.DECLINED;
    List<Resource> items =
        Stream.ofNullable(action.report())
            .<Resource>map(
                pdf ->
                    AttachedDocuments.document(
                        "Report",
                        "application/pdf",
                        pdf.array(),
                        new CodeableConcept(Loinc.CONSULT_NOTE.coding())))
            .toList();
    return new ReferralEvent.StatusReported(
        action.referral().id(),
        null,
        (Patient) new Patient().setId(action.referral().publishedId(Content.PATIENT_ID)),
        action.state(),
        false,
        isReason ? action.text() : null,
        isReason || action.text().isEmpty() ? List.of() : List.of(action.text()),
        Feedback.of(items),
        action.visit(),
        null,
        // Staff type each note, so none is a repeat of an earlier one.
        Instant.now().toString());
  }

  /** A partner that also has a hosted Task must find the same state there. */
  private Optional<NextTaskVersion> revision(InboxAction action) {
    return hosted
        .task(action.partner().id(), action.referral().id())
        .filter(task -> action.partner().fhir().isPresent())
        .map(
            task -> {
              Guides.of(action.partner())
                  .setState(
                      task,
                      action.state(),
                      action.state() == State.DECLINED ? action.text() : null);
              return new NextTaskVersion(
                  FhirInput.Fetched.of(action.partner(), task),
                  task,
                  action.referral().id(),
                  hosted,
                  validators);
            });
  }
}
