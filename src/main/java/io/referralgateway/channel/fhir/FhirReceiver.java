package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.channel.fhir.client.ServerIdTranslator;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.format.fhir.read.FeedbackReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.format.fhir.read.ScreeningBundleReader;
import io.referralgateway.format.fhir.read.StatusReader;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedTables;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.message.StoredMessage;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.store.referral.TaskVersionStore;
import java.util.Optional;
import java.util.Set;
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
public final class FhirReceiver implements StoredMessageReader {
  private final Setup setup;
  private final Correlator correlator;
  private final ReferrerTaskInterpreter interpreter;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final MessageStore messages;
  private final PartnerServerReader servers;
  private final GuideValidators validators;
  private final ServerIdTranslator serverIds;
  private final ReferrerTaskHosting tasks;

  FhirReceiver(
      Setup setup,
      Correlator correlator,
      ReferrerTaskInterpreter interpreter,
      HostedStore hosted,
      TaskVersionStore versions,
      MessageStore messages,
      PartnerServerReader servers,
      GuideValidators validators,
      ServerIdTranslator serverIds,
      ReferrerTaskHosting tasks) {
    this.tasks = tasks;
    this.serverIds = serverIds;
    this.setup = setup;
    this.correlator = correlator;
    this.interpreter = interpreter;
    this.hosted = hosted;
    this.versions = versions;
    this.messages = messages;
    this.servers = servers;
    this.validators = validators;
  }

  public Submission read(FhirInput input) {
    return submission(input, false, null);
  }

  @Override
  public Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen) {
    return message.format() != Format.FHIR
        ? Optional.empty()
        : Optional.of(
            submission(
                FhirInput.of(
                    message.senderIn(setup.directory()),
                    message.body(),
                    setup.settings().limits().structure()),
                true,
                chosen));
  }

  @Override
  public void committed(Format format, CommitResult result) {
    if (format == Format.FHIR) {
      tasks.host(result);
    }
  }

  private Submission submission(FhirInput input, boolean again, @Nullable Referral chosen) {
    Remarks remarks = new Remarks();
    Supplier<IncomingBundle> bundle = DeferredFailure.of(() -> parse(input));
    IncomingMessage incoming =
        IncomingMessage.now(
            input.partner().id(),
            Format.FHIR,
            input.body().array().length == 0 ? IncomingMessage.INCOMPLETE : "",
            Digest.of(messageId(input, bundle), Digest.of(input.body().array())),
            input.body().array());
    Supplier<FhirSubmission.Read> read =
        DeferredFailure.of(
            () -> {
              if (!again && messages.firstAnswer(incoming).isPresent()) {
                throw new IllegalStateException(
                    "a resend is answered, not read"); // Spares the reads from its server.
              }
              try {
                return read(input, bundle.get(), chosen, remarks);
              } catch (Refusal refusal) {
                throw refusal.about(subjectOf(bundle.get()));
              } catch (PartnerServerFailure failure) {
                throw new Refusal(
                    Refusal.Kind.UNAVAILABLE,
                    "what the Task refers to could not be read, so it is not taken: "
                        + failure.getMessage());
              }
            });
    return new FhirSubmission(
        input, incoming, read, remarks, hosted, versions, setup.settings().fhirBase().orElse(null));
  }

  private FhirSubmission.Read read(
      FhirInput input, IncomingBundle incoming, @Nullable Referral chosen, Remarks remarks) {
    Partner partner = input.partner();
    if (partner.fhir().isEmpty()) {
      throw new Refusal(Refusal.Kind.UNKNOWN_SENDER, partner.key("fhir") + " is not set");
    }
    Optional<ReferralEvent> response = ResponseReader.read(incoming);
    if (response.isPresent()) {
      return new FhirSubmission.Read(response.get(), null, Party.RECIPIENT, TaskVersion.NONE);
    }
    NeedTables tables = setup.needTables(partner.id());
    if (ScreeningBundleReader.reads(incoming, tables)) {
      return new FhirSubmission.Read(
          ScreeningBundleReader.read(incoming, partner, tables, remarks),
          null,
          Party.REFERRER,
          TaskVersion.NONE);
    }
    incoming.writes().requireOne();
    if (chosen != null
        ? chosen.referrer().equals(partner.id())
        : partner.refers() && roleOf(incoming, partner) == Party.REFERRER) {
      return new FhirSubmission.Read(
          interpreter.read(input, incoming, chosen, remarks),
          null,
          Party.REFERRER,
          input.versionOf(incoming.task()));
    }
    ReferralEvent.StatusReported report = StatusReader.read(incoming);
    if (input instanceof FhirInput.Put put
        && hosted.referralOf(partner.id(), "Task", put.task().getIdPart()).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          "Task.id",
          "%s has no Task with this id".formatted(partner.id()));
    }
    Referral referral =
        correlator.find(partner.id(), chosen == null ? report : report.about(chosen));
    return new FhirSubmission.Read(
        FeedbackReader.complete(report, incoming, partner, referral, remarks),
        new NextTaskVersion(input, incoming.task(), referral.id(), hosted, validators),
        Party.RECIPIENT,
        input.versionOf(incoming.task()));
  }

  private static MessageSubject subjectOf(IncomingBundle incoming) {
    try {
      return new MessageSubject(
          StatusReader.placerId(incoming).map(PlacerId::value).orElse(""),
          Fhir.text(StatusReader.patient(incoming).getIdentifierFirstRep().getValueElement()),
          Set.of(State.CANCEL_REQUESTED, State.CANCELLED, State.ENTERED_IN_ERROR)
              .contains(TaskStateReader.read(incoming.task())),
          ReferralIndex.textOf(StatusReader.patient(incoming)));
    } catch (Refusal | PartnerServerFailure unreadable) {
      return new MessageSubject("", "", false, "");
    }
  }

  private Party roleOf(IncomingBundle incoming, Partner partner) {
    Task task = incoming.task();
    return correlator.roleOf(
        partner.id(),
        requireNonNullElse(task.getIdPart(), ""),
        StatusReader.placerId(incoming).orElse(null),
        TaskStateReader.read(task) == State.REQUESTED);
  }

  private IncomingBundle parse(FhirInput input) {
    Resource root;
    if (input instanceof FhirInput.Post post) {
      root = post.bundle();
    } else if (input instanceof FhirInput.Create create) {
      serverIds.putInOurTerms(input.partner(), create.task());
      root = create.task();
    } else if (input instanceof FhirInput.Put put) {
      root = put.task();
    } else if (input instanceof FhirInput.Fetched fetched) {
      root = fetched.task();
    } else {
      throw ((FhirInput.Unreadable) input).refusal();
    }
    return new IncomingBundle(
        root,
        link -> hostedAt(input.partner(), link).or(() -> servers.read(input.partner(), link)));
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
   * A call without a message id never counts as a resend, because a return to an earlier state
   * would look exactly like one. Repeating the present state has no effect anyway.
   */
  private static String messageId(FhirInput input, Supplier<IncomingBundle> bundle) {
    String id;
    if (input instanceof FhirInput.Unreadable || input instanceof FhirInput.Create) {
      id = "same";
    } else if (input instanceof FhirInput.Put put) {
      id = requireNonNullElse(put.ifMatch(), "");
    } else if (input instanceof FhirInput.Fetched fetched) {
      id =
          fetched.task().getMeta().hasLastUpdated() || fetched.task().getMeta().hasVersionId()
              ? "version"
              : "";
    } else {
      id = bundle.get().messageId();
    }
    return id.isEmpty() ? UUID.randomUUID().toString() : id;
  }
}
