package io.referralgateway.payload;

import io.referralgateway.referral.ResourceSet;
import java.util.List;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Fills a v2 request from the C-CDA beside it. A 360X order may have little more than a name, and
 * leave the rest to the document. Whatever the order says stays.
 */
final class Enrichment {
  private Enrichment() {}

  static void fill(ResourceSet order, ResourceSet document) {
    fill(
        order.only(Patient.class),
        document.only(Patient.class),
        "name",
        "birthDate",
        "gender",
        "address",
        "telecom",
        "maritalStatus",
        "communication",
        "contact",
        "extension");
    ServiceRequest request = order.only(ServiceRequest.class);
    ServiceRequest stated = document.only(ServiceRequest.class);
    fill(request, stated, "code", "priority", "reasonCode");
    PractitionerRole referrer =
        order.find(request.getRequester(), PractitionerRole.class).orElseThrow();
    PractitionerRole author =
        document.find(stated.getRequester(), PractitionerRole.class).orElseThrow();
    Organization organization =
        order.find(referrer.getOrganization(), Organization.class).orElseThrow();
    fill(
        organization,
        document.find(author.getOrganization(), Organization.class).orElseThrow(),
        "name",
        "address",
        "telecom");
    if (!referrer.hasTelecom()) {
      organization.getTelecom().forEach(telecom -> referrer.addTelecom(telecom.copy()));
    }
    if (!referrer.hasPractitioner() && author.hasPractitioner()) {
      referrer.setPractitioner(take(author.getPractitioner(), document, order));
    }
    stated.getNote().forEach(request::addNote);
    if (!request.hasInsurance()) {
      stated.getInsurance().forEach(link -> request.addInsurance(take(link, document, order)));
    }
    List<Condition> diagnoses = order.all(Condition.class);
    for (Condition problem : document.all(Condition.class)) {
      if (diagnoses.stream().noneMatch(known -> shareACode(known.getCode(), problem.getCode()))) {
        request.addSupportingInfo(take(ResourceSet.referenceTo(problem), document, order));
      }
    }
  }

  private static void fill(Resource target, Resource source, String... properties) {
    for (String property : properties) {
      if (target.getNamedProperty(property).getValues().stream().allMatch(Base::isEmpty)) {
        source
            .getNamedProperty(property)
            .getValues()
            .forEach(value -> target.setProperty(property, value));
      }
    }
  }

  /** The two readers name their resources differently, so each keeps its id. */
  private static Reference take(Reference link, ResourceSet from, ResourceSet into) {
    from.reachableFrom(from.find(link, Resource.class).orElseThrow(), Patient.class::isInstance)
        .forEach(resource -> into.add(resource.getIdPart(), resource));
    return link.copy();
  }

  private static boolean shareACode(CodeableConcept one, CodeableConcept other) {
    return one.getCoding().stream()
        .anyMatch(
            coding -> coding.hasSystem() && other.hasCoding(coding.getSystem(), coding.getCode()));
  }
}
