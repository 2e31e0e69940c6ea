package io.referralgateway.channel.fhir;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** What a FHIR referrer's Task asks for, however it is sent. */
class ReferrerTaskTest extends RunningGateway {
  private final Ref ref = Ref.any();

  @Autowired private DeliveryLog deliveryLog;

  private static String transaction(FhirRequest request) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.TRANSACTION);
    request
        .all()
        .forEach(
            each ->
                bundle
                    .addEntry()
                    .setFullUrl("https://own.example/fhir/" + ResourceSet.keyOf(each))
                    .setResource(each.copy())
                    .getRequest()
                    .setMethod(Bundle.HTTPVerb.POST)
                    .setUrl(each.fhirType())
                    .setIfNoneExist(
                        each instanceof Task task
                            ? "identifier=" + task.getIdentifierFirstRep().getValue()
                            : null));
    return Fhir.json(bundle);
  }

  @Test
  void aTaskThatIsToBeCreatedOnlyIfItIsNotThereChangesNothingThatIs() {
    FhirRequest request = FhirRequest.of(ref.number, "to-ballot", "https://own.example");
    assertThat(GATEWAY.call("POST", "from-ballot", "", transaction(request)).status())
        .isEqualTo(200);

    request.order().getCode().setText("Swimming");
    assertThat(GATEWAY.call("POST", "from-ballot", "", transaction(request)).status())
        .isEqualTo(200);

    assertThat(referral(ref).history()).hasSize(1);
    assertThat(referral(ref).request().content().service()).isEqualTo("Walking group");
  }

  @Test
  void aServiceThatTheRecipientDoesNotListGoesAsItCameWithARemark() {
    Bundle got = delivered(ref.plus("PR1|1||^Pottery class"));

    assertThat(Fhir.words(Resources.one(got, ServiceRequest.class).getCode()))
        .isEqualTo("Pottery class");
    assertThat(deliveryLog.notes(deliveries(ref).get(0)).remarks())
        .anyMatch(remark -> remark.contains("is not among gateway.partners.centre.services"));
  }

  @Test
  void aHubsMailedCancellationEndsItsOwnReferralAndNotTheOneThatItWasSent() {
    GATEWAY.refer(ref.with("MSH-4", "SURGERY").with("MSH-6", "secure"));
    DIRECT.secure.confirm(ref, 1);
    FhirRequest passedOn = FhirRequest.of(ref.number, "centre", "https://hub.example");
    DIRECT.secure.deliver(Order360x.file("request.json", Fhir.json(passedOn.message())));
    RECIPIENT.awaitBundle(ref.number, 1);

    passedOn.task().setStatus(Task.TaskStatus.CANCELLED);
    DIRECT.secure.deliver(Order360x.file("cancellation.json", Fhir.json(passedOn.message())));

    assertThat(stateOfTheOneFrom("secure")).isEqualTo(State.CANCEL_REQUESTED);
    assertThat(stateOfTheOneFrom("surgery")).isEqualTo(State.REQUESTED);
  }

  private State stateOfTheOneFrom(String referrer) {
    return Iterables.getOnlyElement(
            referrals.byPlacerId(new PlacerId(ref.number, ""), Party.REFERRER, referrer))
        .state();
  }
}
