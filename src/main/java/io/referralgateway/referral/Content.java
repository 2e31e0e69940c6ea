package io.referralgateway.referral;

import java.time.Instant;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/**
 * A referral's clinical content: plain FHIR R4 resources, shaped by no guide. It is kept as the
 * JSON of a collection bundle, so it is immutable and compares by value.
 */
public final class Content {
  /** The id of the one ServiceRequest, from which every other resource is reached. */
  public static final String REQUEST_ID = "request";

  public static final String PATIENT_ID = "patient";

  private final String json;

  /** The resources that it was made of, if it is new. They spare the intake a parse. */
  private final @Nullable ResourceSet source;

  public Content(String json) {
    this(json, null);
  }

  private Content(String json, @Nullable ResourceSet source) {
    this.json = json;
    this.source = source;
  }

  /** The caller must not change the resources afterwards. */
  public static Content of(ResourceSet resources) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
    resources.all().forEach(resource -> bundle.addEntry().setResource(resource));
    return new Content(Fhir.json(bundle), resources);
  }

  public String json() {
    return json;
  }

  /** A copy of the resources that the caller may change. */
  public ResourceSet open() {
    return ResourceSet.of(
        Fhir.parse(Bundle.class, json).getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .toList());
  }

  /** Whether there is a consent in force, and none in force that denies. */
  public boolean hasConsent(Instant now) {
    List<Consent> inForce =
        open().all(Consent.class).stream()
            .filter(
                consent ->
                    consent.getStatus() == Consent.ConsentState.ACTIVE
                        && covers(consent.getProvision().getPeriod(), now))
            .toList();
    return !inForce.isEmpty()
        && inForce.stream()
            .noneMatch(
                consent -> consent.getProvision().getType() == Consent.ConsentProvisionType.DENY);
  }

  /** An end that is a day, a month or a year lasts until that is over. */
  private static boolean covers(Period period, Instant now) {
    DateTimeType end = period.getEndElement();
    return (period.getStart() == null || !period.getStart().toInstant().isAfter(now))
        && (end.getValue() == null
            || end.getPrecision().add(end.getValue(), 1).toInstant().isAfter(now));
  }

  public Patient patient() {
    return one(Patient.class).copy();
  }

  /** The requested service in words. */
  public String service() {
    return Fhir.words(one(ServiceRequest.class).copy().getCode());
  }

  private <T extends Resource> T one(Class<T> type) {
    return (source != null ? source : open()).only(type);
  }

  /** This content dated as the earlier one: stating a request again does not make it new. */
  public Content datedAs(Content earlier) {
    ResourceSet resources = open();
    resources
        .only(ServiceRequest.class)
        .setAuthoredOnElement(earlier.open().only(ServiceRequest.class).getAuthoredOnElement());
    return of(resources);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Content content && json.equals(content.json);
  }

  @Override
  public int hashCode() {
    return json.hashCode();
  }
}
