package io.referralgateway.translate;

import ca.uhn.fhir.context.BaseRuntimeChildDefinition;
import ca.uhn.fhir.context.RuntimeResourceDefinition;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.sample.Ref;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A small FHIR referral that has a resource of any type in the place where a referrer would put it.
 */
final class FhirReferral {
  final Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
  final Patient patient =
      add(new Patient().addName(new HumanName().setFamily(Ref.SURNAME).addGiven("Tess")));
  final Practitioner doctor =
      add(new Practitioner().addName(new HumanName().setFamily("Exampledoctor")));
  final Organization clinic = add(new Organization().setName("Example Clinic").setActive(true));
  final PractitionerRole role =
      add(new PractitionerRole().setPractitioner(link(doctor)).setOrganization(link(clinic)));
  final ServiceRequest request =
      add(
          new ServiceRequest()
              .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
              .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
              .setCode(new CodeableConcept().setText("Walking group"))
              .setAuthoredOnElement(new DateTimeType("2026-03-01"))
              .setSubject(link(patient))
              .setRequester(link(role)));
  final Task task =
      add(
          new Task()
              .addIdentifier(
                  new Identifier()
                      .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
                      .setValue("N-1"))
              .setStatus(Task.TaskStatus.REQUESTED)
              .setIntent(Task.TaskIntent.ORDER)
              .setFocus(link(request))
              .setFor(link(patient)));

  <T extends Resource> T add(T resource) {
    resource.setId("r" + bundle.getEntry().size());
    bundle
        .addEntry()
        .setFullUrl("https://clinic.example/fhir/" + ResourceSet.keyOf(resource))
        .setResource(resource);
    return resource;
  }

  static Reference link(Resource resource) {
    return ResourceSet.referenceTo(resource);
  }

  /** The referral's resource of that type, which is added if there is none. It plainly holds. */
  Resource resourceOf(String type) {
    Optional<Resource> present =
        bundle.getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .filter(each -> each.fhirType().equals(type))
            .findFirst();
    if (present.isPresent()) {
      return present.get();
    }
    RuntimeResourceDefinition definition = Fhir.context().getResourceDefinition(type);
    Resource resource = add((Resource) definition.newInstance());
    for (BaseRuntimeChildDefinition child : definition.getChildren()) {
      if (child.getElementName().matches("subject|patient|beneficiary")) {
        child.getMutator().setValue(resource, link(patient));
      } else if (child.getMin() > 0 || child.getElementName().matches("code|name|status")) {
        child
            .getMutator()
            .setValue(resource, SampleValues.of(child, SampleValues.names(child).get(0), 0));
      }
    }
    switch (type) {
      case "Coverage" -> request.addInsurance(link(resource));
      case "Location" -> {
        request.addLocationReference(link(resource));
        request.addPerformer(link(add(new PractitionerRole().addLocation(link(resource)))));
      }
      case "Medication" ->
          ((MedicationRequest) resourceOf("MedicationRequest")).setMedication(link(resource));
      default -> request.addSupportingInfo(link(resource));
    }
    return resource;
  }

  String json() {
    return Fhir.json(bundle);
  }
}
