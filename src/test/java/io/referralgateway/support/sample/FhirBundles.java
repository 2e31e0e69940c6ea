package io.referralgateway.support.sample;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Resources;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Bundles as a FHIR referrer would write them. */
public final class FhirBundles {
  private FhirBundles() {}

  /** The referral of a REF in a guide's shape, with ids of the referrer's own and no profiles. */
  public static Bundle referral(Ref ref, String guide) {
    String json = Translated.of(ref.bytes(), guide).json();
    Matcher ids = Pattern.compile("[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}").matcher(json);
    Bundle bundle =
        Fhir.parse(
            Bundle.class,
            ids.replaceAll(
                id -> UUID.nameUUIDFromBytes(("own " + id.group()).getBytes(UTF_8)).toString()));
    bundle.getEntry().forEach(entry -> entry.getResource().setMeta(null));
    return bundle;
  }

  /** The same bundle as a new message. */
  public static Bundle again(Bundle bundle) {
    Bundle copy = bundle.copy();
    copy.setId(UUID.randomUUID().toString());
    Resources.all(copy, MessageHeader.class)
        .forEach(header -> header.setId(UUID.randomUUID().toString()));
    return copy;
  }

  public static Reference add(Bundle bundle, Resource resource) {
    resource.setId(UUID.randomUUID().toString());
    bundle.addEntry().setFullUrl("urn:uuid:" + resource.getIdPart()).setResource(resource);
    return new Reference("urn:uuid:" + resource.getIdPart());
  }

  public static Observation minutes(Reference patient, int minutes) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setSubject(patient.copy())
        .setCode(new CodeableConcept(new Coding("http://loinc.org", "82290-8", "Minutes a week")))
        .setValue(new Quantity(minutes).setUnit("min/wk"));
  }
}
