package io.referralgateway.format.fhir.read;

import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.content.UnknownCodes;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.List;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Refuses a request that is qualified in a way that the gateway cannot know or carry. A statement
 * that only supports the request goes on with a warning instead.
 */
final class ModifierCheck {
  private ModifierCheck() {}

  static void refuse(Resource resource) {
    String type = resource.fhirType();
    if (resource instanceof ServiceRequest request && request.getDoNotPerform()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          type + ".doNotPerform",
          "this asks that the service not be given, which is no referral");
    }
    List<String> unknown = Qualifiers.notUnderstood(resource);
    if (!unknown.isEmpty()) {
      boolean isStatus =
          resource instanceof DomainResource domain
              && domain.getModifierExtension().stream()
                  .anyMatch(each -> UnknownCodes.URL.equals(each.getUrl()));
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          type
              + (resource.hasImplicitRules()
                  ? ".implicitRules"
                  : isStatus
                      ? (unknown.get(0).startsWith("the intent") ? ".intent" : ".status")
                      : ".modifierExtension"),
          String.join(" and ", unknown)
              + (resource.hasImplicitRules() || unknown.size() > 1 ? " are" : " is")
              + " not understood");
    }
  }
}
