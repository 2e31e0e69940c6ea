package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Tells whom a resource is about. */
record Subjects(ResourceSet resources, ValueWords words, String patientLink) {
  /** A focus that is a thing, such as a device or a diagnosis, leaves a result the patient's. */
  String about(Resource resource) {
    return Stream.concat(
            ElementWalker.all(resource, Reference.class, "subject", "patient", "beneficiary")
                .stream(),
            ElementWalker.all(resource, Reference.class, "focus").stream()
                .filter(
                    link ->
                        resources
                            .find(link, Resource.class)
                            .map(StatementReader::isNamedOnly)
                            .orElse(true)))
        .filter(link -> !isPatient(link))
        .map(link -> StringUtils.defaultIfEmpty(words.of(link), "somebody who is not named"))
        .distinct()
        .collect(joining(" and "));
  }

  private boolean isPatient(Reference link) {
    if (link.hasReference()) {
      return link.getReference().equals(patientLink);
    }
    Patient patient =
        resources.find(new Reference(patientLink), Patient.class).orElseGet(Patient::new);
    return link.getIdentifier().hasValue()
        ? patient.getIdentifier().stream()
            .anyMatch(own -> link.getIdentifier().getValue().equals(own.getValue()))
        : link.hasDisplay()
            && patient.getName().stream()
                .anyMatch(name -> link.getDisplay().equalsIgnoreCase(name.getNameAsSingleString()));
  }
}
