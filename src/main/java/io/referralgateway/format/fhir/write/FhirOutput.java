package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidator;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;

/**
 * A referral written for a FHIR partner, and what the validator says of it.
 *
 * @param resources the Task and what it refers to, as they are hosted
 * @param bundle what is sent
 */
public record FhirOutput(
    List<Resource> resources, Bundle bundle, List<Finding> findings, List<String> remarks) {

  /** Writes the resources. Those with the {@code unfit} ids are to go as attachments. */
  interface Writer {
    List<Resource> write(Set<String> unfit, Remarks remarks);
  }

  /**
   * If the first draft has errors, finds the resources at fault and writes a second without them.
   */
  static FhirOutput validated(
      GuideValidator validator, OutgoingBundle envelope, Partner partner, Writer writer) {
    Function<Set<String>, FhirOutput> draft =
        unfit -> {
          Remarks remarks = new Remarks();
          List<Resource> resources = writer.write(unfit, remarks);
          Bundle bundle = envelope.pack(resources, partner);
          return new FhirOutput(resources, bundle, validator.check(bundle), remarks.lines());
        };
    FhirOutput first = draft.apply(Set.of());
    if (first.errors().isEmpty()) {
      return first;
    }
    Set<String> unfit = new HashSet<>();
    Set<String> judged = new HashSet<>();
    for (Resource resource : flattened(first.resources().stream()).toList()) {
      if (judged.add(resource.getIdPart())
          && !Finding.errors(validator.check(resource)).isEmpty()) {
        unfit.add(resource.getIdPart());
      }
    }
    return unfit.isEmpty() ? first : draft.apply(unfit);
  }

  private static Stream<Resource> flattened(Stream<Resource> resources) {
    return resources.flatMap(
        resource ->
            resource instanceof Bundle inner
                ? flattened(inner.getEntry().stream().map(Bundle.BundleEntryComponent::getResource))
                : Stream.of(resource));
  }

  public List<Finding> errors() {
    return Finding.errors(findings);
  }
}
