package io.referralgateway.format.fhir.read;

import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Gathers what supports a request, wherever a guide has its sender put it. */
final class SupportingDataReader {
  private SupportingDataReader() {}

  /**
   * Documents are unpacked, and an entry that nothing refers to counts too: BSeR 1.0.0 sends those.
   */
  static void add(
      IncomingBundle incoming,
      ServiceRequest source,
      ServiceRequest request,
      ResourceImporter importer,
      Remarks remarks) {
    request
        .getSupportingInfo()
        .removeIf(link -> !link.hasReference() && ValueWords.PLAIN.of(link).isEmpty());
    request.getInsurance().stream()
        .filter(link -> !link.hasReference() && !ValueWords.PLAIN.of(link).isEmpty())
        .forEach(
            link ->
                request.addNote(
                    NoteTopic.COVERAGE.note("Insurance: " + ValueWords.PLAIN.of(link))));
    request.getInsurance().removeIf(link -> !link.hasReference());
    Set<String> listed =
        Stream.of(request.getReasonReference(), request.getInsurance(), request.getSupportingInfo())
            .flatMap(List::stream)
            .map(Reference::getReference)
            .collect(Collectors.toCollection(HashSet::new));
    DocumentUnpacker documents =
        new DocumentUnpacker(
            link -> importer.find(link, Resource.class),
            resource -> {
              Reference link =
                  DocumentUnpacker.isClinical(resource) && importer.isCarried(resource)
                      ? importer.add(resource)
                      : null;
              if (link != null && listed.add(link.getReference())) {
                (resource instanceof Coverage
                        ? request.getInsurance()
                        : request.getSupportingInfo())
                    .add(link);
              }
            },
            text -> request.addNote().setText(text),
            remarks);
    Stream<Reference> goals =
        source.getExtension().stream()
            .map(Extension::getValue)
            .filter(Reference.class::isInstance)
            .map(Reference.class::cast);
    Stream.concat(source.getSupportingInfo().stream(), goals)
        .flatMap(link -> importer.find(link, Resource.class).stream())
        .forEach(documents::unpack);
    Stream.concat(
            source.getSupportingInfo().stream()
                .flatMap(link -> importer.find(link, Resource.class).stream()),
            incoming.all(Composition.class).stream())
        .forEach(new UseCaseReader(importer, request)::read);
    List<Resource> outputs =
        incoming.task().getOutput().stream()
            .map(Task.TaskOutputComponent::getValue)
            .filter(Reference.class::isInstance)
            .flatMap(link -> incoming.resolve((Reference) link, Resource.class).stream())
            .toList();
    // If the Task has outputs, an unreferenced entry may be an earlier recipient's feedback, and
    // must not be passed on.
    if (outputs.isEmpty()) {
      incoming.all(Resource.class).stream()
          .filter(DocumentUnpacker::isClinical)
          .forEach(documents::unpack);
    } else {
      remarks.add(
          "Task.output",
          "a request has no outputs, so these are left out, with any entry that the request does"
              + " not refer to");
    }
  }
}
