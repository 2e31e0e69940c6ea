package io.referralgateway.referral;

import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * A referral's clinical content: plain FHIR R4 resources, shaped by no guide. It is kept as the
 * JSON of a collection bundle, so it is immutable and compares by value.
 */
public record Content(String json) {
  /** The id of the one ServiceRequest, from which every other resource is reached. */
  public static final String REQUEST_ID = "request";

  public static final String PATIENT_ID = "patient";

  public static Content of(ResourceSet resources) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
    resources.all().forEach(resource -> bundle.addEntry().setResource(resource));
    return new Content(Fhir.json(bundle));
  }

  /** A copy of the resources that the caller may change. */
  public ResourceSet open() {
    ResourceSet resources = new ResourceSet();
    for (Bundle.BundleEntryComponent entry : Fhir.parse(Bundle.class, json).getEntry()) {
      resources.add(entry.getResource().getIdPart(), entry.getResource());
    }
    return resources;
  }

  public Patient patient() {
    return open().only(Patient.class);
  }

  /** This content dated as the earlier one: stating a request again does not make it new. */
  public Content datedAs(Content earlier) {
    ResourceSet resources = open();
    resources
        .only(ServiceRequest.class)
        .setAuthoredOnElement(earlier.open().only(ServiceRequest.class).getAuthoredOnElement());
    return of(resources);
  }
}
