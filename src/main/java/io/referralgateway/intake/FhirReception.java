package io.referralgateway.intake;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.fhir.read.Parcel;
import io.referralgateway.fhir.read.StatusReader;
import io.referralgateway.fhir.validation.Validators;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.Remarks;
import io.referralgateway.store.Arrival;
import io.referralgateway.store.HostedStore;
import java.util.UUID;
import java.util.function.Supplier;
import org.springframework.stereotype.Component;

/** Reads a FHIR partner's call as a report on a referral. */
@Component
public final class FhirReception {
  private final Setup setup;
  private final Correlator correlator;
  private final HostedStore hosted;
  private final Validators validators;

  FhirReception(Setup setup, Correlator correlator, HostedStore hosted, Validators validators) {
    this.setup = setup;
    this.correlator = correlator;
    this.hosted = hosted;
    this.validators = validators;
  }

  public Submission read(FhirCall call) {
    Remarks remarks = new Remarks();
    Supplier<Parcel> parcel = Attempted.now(() -> parcel(call));
    Arrival arrival =
        Arrival.now(
            call.partner().id(),
            Arrival.Format.FHIR,
            Digest.of(messageId(call, parcel), Digest.of(call.body().array())),
            call.body().array());
    Supplier<FhirSubmission.Read> read =
        Attempted.now(
            () -> {
              ReferralEvent.StatusReported report = StatusReader.read(parcel.get(), remarks);
              if (call instanceof FhirCall.Put put
                  && hosted.task(call.partner().id(), put.task().getIdPart()).isEmpty()) {
                throw new Refusal(
                    Refusal.Kind.UNKNOWN_REFERRAL,
                    "Task.id",
                    "%s has no Task with this id".formatted(call.partner().id()));
              }
              Referral referral = correlator.find(call.partner().id(), report);
              return new FhirSubmission.Read(
                  report,
                  new TaskRevision(call, parcel.get().task(), referral.id(), hosted, validators));
            });
    return new FhirSubmission(
        call, arrival, read, remarks, setup.settings().fhirBase().orElse(null));
  }

  private static Parcel parcel(FhirCall call) {
    if (call instanceof FhirCall.Unreadable unreadable) {
      throw unreadable.refusal();
    }
    return new Parcel(
        call instanceof FhirCall.Put put ? put.task() : ((FhirCall.Post) call).bundle());
  }

  /**
   * A call with no id of its own is never taken for a resend: going back to an earlier state looks
   * just like one. Repeating the present state has no effect anyway.
   */
  private static String messageId(FhirCall call, Supplier<Parcel> parcel) {
    if (call instanceof FhirCall.Unreadable) {
      return "";
    }
    String id =
        call instanceof FhirCall.Put put
            ? requireNonNullElse(put.ifMatch(), "")
            : parcel.get().messageId();
    return id.isEmpty() ? UUID.randomUUID().toString() : id;
  }
}
