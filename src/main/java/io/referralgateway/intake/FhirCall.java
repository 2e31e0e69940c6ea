package io.referralgateway.intake;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Refusal;
import io.referralgateway.store.Bytes;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** A write on the FHIR API, from a partner that its token has identified. */
public sealed interface FhirCall {
  Partner partner();

  /** The body as it was sent. */
  Bytes body();

  /** A bundle, by {@code $process-message} or posted to the base. */
  record Post(Partner partner, Bytes body, Bundle bundle) implements FhirCall {}

  /**
   * {@code PUT Task/<id>}.
   *
   * @param ifMatch the version that the partner has read, where it says so
   */
  record Put(Partner partner, Bytes body, Task task, @Nullable String ifMatch)
      implements FhirCall {}

  /** A call that was refused before it could be read. It is only to be kept and answered. */
  record Unreadable(Partner partner, Bytes body, Refusal refusal) implements FhirCall {}
}
