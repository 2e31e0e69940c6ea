package io.referralgateway.channel.fhir;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.StructureLimits;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** A Task from a FHIR partner, by whichever way it came. */
public sealed interface FhirInput {
  Partner partner();

  /** The body as it was sent. */
  Bytes body();

  /** The version of the hosted Task that the call is meant to replace, if it names one. */
  default @Nullable String ifMatch() {
    return null;
  }

  /**
   * The version that the sender's own server gave its Task. A Task that was read on the gateway has
   * the gateway's version, and is checked by {@link #ifMatch} instead.
   */
  default TaskVersion versionOf(Task task) {
    boolean hosted =
        partner()
            .fhir()
            .filter(link -> link.exchange() == PartnerSettings.Exchange.HOSTED)
            .isPresent();
    return this instanceof Put || hosted
        ? TaskVersion.NONE
        : TaskVersion.of(task, !(this instanceof Fetched));
  }

  /** A body that came with no HTTP request to say what it is. */
  static FhirInput of(Partner partner, Bytes body, StructureLimits limits) {
    try {
      limits.check(body.array());
      Resource root = Fhir.parseOrRefuse(Texts.decode(body.array()));
      return root instanceof Task task
          ? new Create(partner, body, task)
          : new Post(partner, body, root instanceof Bundle bundle ? bundle : Post.around(root));
    } catch (Refusal refusal) {
      return new Unreadable(partner, body, refusal);
    }
  }

  /** A bundle, by {@code $process-message} or posted to the base. */
  record Post(Partner partner, Bytes body, Bundle bundle) implements FhirInput {

    /** For a screening that comes alone. */
    public static Bundle around(Resource alone) {
      Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
      bundle.addEntry().setResource(alone);
      return bundle;
    }

    @Override
    public @Nullable String ifMatch() {
      return bundle.getEntry().stream()
          .filter(entry -> entry.getResource() instanceof Task && entry.getRequest().hasIfMatch())
          .map(entry -> entry.getRequest().getIfMatch().replaceAll("^W/|\"", ""))
          .findFirst()
          .orElse(null);
    }
  }

  /** {@code POST Task}. */
  record Create(Partner partner, Bytes body, Task task) implements FhirInput {}

  /**
   * {@code PUT Task/<id>}.
   *
   * @param ifMatch the version that the partner has read, where it says so
   */
  record Put(Partner partner, Bytes body, Task task, @Nullable String ifMatch)
      implements FhirInput {}

  /** A Task that the gateway has read, from the partner's server or from its own. */
  record Fetched(Partner partner, Bytes body, Task task) implements FhirInput {
    public static Fetched of(Partner partner, Task task) {
      return new Fetched(partner, Bytes.of(Fhir.json(task)), task);
    }
  }

  /** A call that was refused before it could be read. It is only to be kept and answered. */
  record Unreadable(Partner partner, Bytes body, Refusal refusal) implements FhirInput {}
}
