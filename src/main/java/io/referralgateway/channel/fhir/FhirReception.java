package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.fhir.client.PartnerServers;
import io.referralgateway.channel.fhir.client.RemoteFailure;
import io.referralgateway.channel.fhir.client.ServerIds;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Attempted;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.guide.TaskStates;
import io.referralgateway.format.fhir.read.FeedbackReader;
import io.referralgateway.format.fhir.read.Parcel;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.format.fhir.read.StatusReader;
import io.referralgateway.format.fhir.validation.Validators;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Arrival;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.TaskVersionStore;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Reads a FHIR partner's Task: as its report on a referral that it got, or else as its own request.
 */
@Component
public final class FhirReception {
  private final Setup setup;
  private final Correlator correlator;
  private final ReferrerEvents referrerEvents;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final MessageStore messages;
  private final PartnerServers servers;
  private final Validators validators;
  private final ServerIds serverIds;

  FhirReception(
      Setup setup,
      Correlator correlator,
      ReferrerEvents referrerEvents,
      HostedStore hosted,
      TaskVersionStore versions,
      MessageStore messages,
      PartnerServers servers,
      Validators validators,
      ServerIds serverIds) {
    this.serverIds = serverIds;
    this.setup = setup;
    this.correlator = correlator;
    this.referrerEvents = referrerEvents;
    this.hosted = hosted;
    this.versions = versions;
    this.messages = messages;
    this.servers = servers;
    this.validators = validators;
  }

  public Submission read(FhirCall call) {
    return submission(call, false, null);
  }

  /**
   * As {@link #read}, even if the same call has been taken before, and for the referral that a
   * person may have chosen.
   */
  public Submission readAgain(FhirCall call, @Nullable Referral chosen) {
    return submission(call, true, chosen);
  }

  private Submission submission(FhirCall call, boolean again, @Nullable Referral chosen) {
    Remarks remarks = new Remarks();
    Supplier<Parcel> parcel = Attempted.now(() -> parcel(call));
    Arrival arrival =
        Arrival.now(
            call.partner().id(),
            Format.FHIR,
            call.body().array().length == 0 ? Arrival.INCOMPLETE : "",
            Digest.of(messageId(call, parcel), Digest.of(call.body().array())),
            call.body().array());
    Supplier<FhirSubmission.Read> read =
        Attempted.now(
            () -> {
              if (!again && messages.firstAnswer(arrival).isPresent()) {
                throw new IllegalStateException(
                    "a resend is answered, not read"); // Spares the reads from its server.
              }
              try {
                return read(call, parcel.get(), chosen, remarks);
              } catch (RemoteFailure failure) {
                throw new Refusal(
                    Refusal.Kind.UNAVAILABLE,
                    "what the Task refers to could not be read, so it is not taken: "
                        + failure.getMessage());
              }
            });
    return new FhirSubmission(
        call, arrival, read, remarks, hosted, versions, setup.settings().fhirBase().orElse(null));
  }

  private FhirSubmission.Read read(
      FhirCall call, Parcel parcel, @Nullable Referral chosen, Remarks remarks) {
    Partner partner = call.partner();
    if (partner.fhir().isEmpty()) {
      throw new Refusal(Refusal.Kind.UNKNOWN_SENDER, partner.key("fhir") + " is not set");
    }
    Optional<ReferralEvent> response = ResponseReader.read(parcel);
    if (response.isPresent()) {
      return new FhirSubmission.Read(response.get(), null, Party.RECIPIENT, TaskVersion.NONE);
    }
    parcel.requireOneWrite();
    if (chosen != null
        ? chosen.referrer().equals(partner.id())
        : !partner.settings().refersTo().isEmpty() && roleOf(parcel, partner) == Party.REFERRER) {
      return new FhirSubmission.Read(
          referrerEvents.read(call, parcel, chosen, remarks),
          null,
          Party.REFERRER,
          call.versionOf(parcel.task()));
    }
    ReferralEvent.StatusReported report = StatusReader.read(parcel);
    if (call instanceof FhirCall.Put put
        && hosted.referralOf(partner.id(), "Task", put.task().getIdPart()).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          "Task.id",
          "%s has no Task with this id".formatted(partner.id()));
    }
    Referral referral =
        correlator.find(partner.id(), chosen == null ? report : report.about(chosen));
    return new FhirSubmission.Read(
        FeedbackReader.complete(report, parcel, partner, referral, remarks),
        new TaskRevision(call, parcel.task(), referral.id(), hosted, validators),
        Party.RECIPIENT,
        call.versionOf(parcel.task()));
  }

  private Party roleOf(Parcel parcel, Partner partner) {
    Task task = parcel.task();
    return correlator.roleOf(
        partner.id(),
        requireNonNullElse(task.getIdPart(), ""),
        StatusReader.placerId(parcel).orElse(null),
        TaskStates.read(task) == State.REQUESTED);
  }

  private Parcel parcel(FhirCall call) {
    Resource root;
    if (call instanceof FhirCall.Post post) {
      root = post.bundle();
    } else if (call instanceof FhirCall.Create create) {
      serverIds.putInOurTerms(call.partner(), create.task());
      root = create.task();
    } else if (call instanceof FhirCall.Put put) {
      root = put.task();
    } else if (call instanceof FhirCall.Fetched fetched) {
      root = fetched.task();
    } else {
      throw ((FhirCall.Unreadable) call).refusal();
    }
    return new Parcel(
        root, link -> hostedAt(call.partner(), link).or(() -> servers.read(call.partner(), link)));
  }

  private Optional<Resource> hostedAt(Partner partner, String link) {
    IdType id = new IdType(link);
    boolean here =
        !id.hasBaseUrl() || setup.settings().fhirBase().filter(id.getBaseUrl()::equals).isPresent();
    return here && id.hasResourceType() && id.hasIdPart()
        ? hosted.read(partner.id(), id.getResourceType(), id.getIdPart())
        : Optional.empty();
  }

  /**
   * A call with no id of its own is never taken for a resend: going back to an earlier state looks
   * just like one. Repeating the present state has no effect anyway.
   */
  private static String messageId(FhirCall call, Supplier<Parcel> parcel) {
    String id;
    if (call instanceof FhirCall.Unreadable || call instanceof FhirCall.Create) {
      id = "same";
    } else if (call instanceof FhirCall.Put put) {
      id = requireNonNullElse(put.ifMatch(), "");
    } else if (call instanceof FhirCall.Fetched fetched) {
      id =
          fetched.task().getMeta().hasLastUpdated() || fetched.task().getMeta().hasVersionId()
              ? "version"
              : "";
    } else {
      id = parcel.get().messageId();
    }
    return id.isEmpty() ? UUID.randomUUID().toString() : id;
  }
}
