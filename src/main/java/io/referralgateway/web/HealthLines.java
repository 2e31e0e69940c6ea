package io.referralgateway.web;

import io.referralgateway.referral.Attached;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;

/** Clinical resources in plain words. */
final class HealthLines {
  /** These only name or group what is shown elsewhere. */
  private static final Set<String> FRAME =
      Set.of(
          "Patient",
          "ServiceRequest",
          "Practitioner",
          "PractitionerRole",
          "Organization",
          "Location",
          "HealthcareService",
          "Medication",
          "Coverage",
          "RelatedPerson",
          "Encounter",
          "Composition",
          "Binary",
          "Bundle",
          "Endpoint");

  private HealthLines() {}

  /** Diagnoses, results and the like, a line each. A file is listed among the documents instead. */
  static List<String> of(ResourceSet resources) {
    return resources.all().stream()
        .flatMap(
            resource -> {
              if (resource instanceof Bundle bundle) {
                return of(
                    ResourceSet.of(
                        bundle.getEntry().stream()
                            .map(Bundle.BundleEntryComponent::getResource)
                            .filter(Objects::nonNull)
                            .toList()))
                    .stream();
              }
              return FRAME.contains(resource.fhirType()) || Attached.isFile(resource)
                  ? Stream.empty()
                  : Stream.of(
                      Texts.joinPresent(
                          "\n",
                          Stream.concat(
                              Stream.of(Summaries.of(resource, resources) + reactions(resource)),
                              notes(resource))));
            })
        .distinct()
        .toList();
  }

  private static String reactions(Resource resource) {
    return resource instanceof AllergyIntolerance allergy
        ? Texts.labelled(
            "; ",
            Texts.joinPresent(
                ", ",
                allergy.getReaction().stream()
                    .flatMap(
                        reaction ->
                            Stream.concat(
                                Stream.of(Summaries.value(reaction.getSeverityElement())),
                                reaction.getManifestation().stream().map(Fhir::words)))))
        : "";
  }

  private static Stream<String> notes(Resource resource) {
    return Fhir.context()
        .newTerser()
        .getAllPopulatedChildElementsOfType(resource, Annotation.class)
        .stream()
        .map(Annotation::getText);
  }
}
