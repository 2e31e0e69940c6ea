package io.referralgateway.fhir.read;

import io.referralgateway.referral.Refusal;
import org.hl7.fhir.instance.model.api.IBaseHasModifierExtensions;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Refuses what changes a resource's meaning in a way that the gateway cannot know or carry. */
final class Modifiers {
  private Modifiers() {}

  static void refuse(Resource resource) {
    String type = resource.fhirType();
    if (resource.hasImplicitRules()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          type + ".implicitRules",
          "the rules " + resource.getImplicitRules() + " are not understood");
    }
    if (resource instanceof ServiceRequest request && request.getDoNotPerform()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          type + ".doNotPerform",
          "this asks that the service not be given, which is no referral");
    }
    Elements.each(
        resource,
        element -> {
          if (element instanceof IBaseHasModifierExtensions holder
              && !holder.getModifierExtension().isEmpty()) {
            throw new Refusal(
                Refusal.Kind.INVALID_VALUE,
                type + ".modifierExtension",
                "the modifier extension "
                    + holder.getModifierExtension().get(0).getUrl()
                    + " is not understood");
          }
        });
  }
}
