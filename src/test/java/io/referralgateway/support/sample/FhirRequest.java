package io.referralgateway.support.sample;

import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A FHIR referrer's request as plain resources with ids of its own, for the same made-up patient as
 * a REF.
 */
public record FhirRequest(Task task, ServiceRequest order, Patient patient, List<Resource> others) {
  public static FhirRequest of(String number, String recipient, String site) {
    String key = UUID.randomUUID().toString();
    Identifier placer =
        new Identifier()
            .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
            .setSystem(site + "/referrals")
            .setValue(number);
    Patient patient =
        new Patient()
            .setGender(Enumerations.AdministrativeGender.FEMALE)
            .setBirthDateElement(new DateType("1968-02-29"));
    patient.addName().setFamily(Ref.SURNAME).addGiven("Tess");
    patient
        .addIdentifier()
        .setType(IdentifierTypes.of("MR"))
        .setSystem(site + "/mrn")
        .setValue("MRN-" + number);
    Resource from =
        new Organization().setActive(true).setName("Example Referrer").setId("referrer");
    Resource to = new Organization().setActive(true).setName(recipient).setId(recipient);
    ServiceRequest order =
        new ServiceRequest()
            .addIdentifier(placer)
            .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
            .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
            .setCode(new CodeableConcept().setText("Walking group"))
            .setSubject(ResourceSet.referenceTo(patient.setId("patient-" + key)))
            .setAuthoredOnElement(new DateTimeType("2026-03-02T10:15:00Z"))
            .setRequester(ResourceSet.referenceTo(from))
            .addPerformer(ResourceSet.referenceTo(to));
    Task task =
        new Task()
            .addIdentifier(placer.copy())
            .setStatus(Task.TaskStatus.REQUESTED)
            .setIntent(Task.TaskIntent.ORDER)
            .setFocus(ResourceSet.referenceTo(order.setId("order-" + key)))
            .setFor(order.getSubject().copy())
            .setAuthoredOnElement(order.getAuthoredOnElement().copy())
            .setRequester(order.getRequester().copy())
            .setOwner(ResourceSet.referenceTo(to));
    task.setId("task-" + key);
    return new FhirRequest(task, order, patient, new ArrayList<>(List.of(from, to)));
  }

  public void support(Resource resource) {
    others.add(resource.setId(UUID.randomUUID().toString()));
    order.addSupportingInfo(ResourceSet.referenceTo(resource));
  }

  /** The Task comes last, so a server that is being polled never has it without the rest. */
  public List<Resource> all() {
    return Stream.concat(others.stream(), Stream.of(patient, order, task)).toList();
  }

  /** As a new message. */
  public Bundle message() {
    MessageHeader header =
        new MessageHeader()
            .setEvent(OutgoingBundle.referralEvent())
            .addFocus(ResourceSet.referenceTo(task));
    Bundle bundle = new Bundle().setType(Bundle.BundleType.MESSAGE);
    Stream.concat(Stream.of(header.setId(UUID.randomUUID().toString())), all().stream())
        .forEach(
            each ->
                bundle
                    .addEntry()
                    .setFullUrl("https://partner.example/fhir/" + ResourceSet.keyOf(each))
                    .setResource(each.copy()));
    return bundle;
  }
}
