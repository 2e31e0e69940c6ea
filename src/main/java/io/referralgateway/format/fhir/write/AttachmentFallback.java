package io.referralgateway.format.fhir.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.fhir.guide.DraftResources;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Turns a supporting resource that the partner's guide cannot take into an attachment, so that one
 * odd result neither holds the referral nor is lost.
 */
final class AttachmentFallback {
  private AttachmentFallback() {}

  /** These ids, and those of the resources that a recipient would refuse for a modifier. */
  static Set<String> withModified(Set<String> unfit, DraftResources draft) {
    return Stream.concat(
            unfit.stream(),
            draft.resources().all().stream()
                .filter(resource -> !Qualifiers.notUnderstood(resource).isEmpty())
                .map(Resource::getIdPart))
        .collect(Collectors.toSet());
  }

  /**
   * Replaces whatever the request lists that is, or refers to, a resource with one of these ids.
   */
  static void replace(DraftResources draft, Set<String> unfit) {
    ServiceRequest request = draft.request();
    request.getSupportingInfo().replaceAll(link -> replaced(link, draft, unfit));
    request
        .getExtension()
        .removeIf(
            extension ->
                extension.getValue() instanceof Reference link && isUnfit(link, draft, unfit));
    for (List<Reference> links : List.of(request.getReasonReference(), request.getInsurance())) {
      List<Reference> moved = links.stream().filter(link -> isUnfit(link, draft, unfit)).toList();
      links.removeAll(moved);
      moved.forEach(link -> request.addSupportingInfo(replaced(link, draft, unfit)));
    }
  }

  static Reference replaced(Reference link, DraftResources draft, Set<String> unfit) {
    if (!isUnfit(link, draft, unfit)) {
      return link;
    }
    List<Resource> parts = partsOf(link, draft);
    Resource resource = parts.get(0);
    draft
        .remarks()
        .add(
            resource.fhirType(),
            parts.stream().allMatch(part -> Qualifiers.notUnderstood(part).isEmpty())
                ? "one is not valid under the partner's guide, so it goes as an attachment"
                : "one has a qualifier that is not understood, so it goes as an attachment, with a"
                    + " warning");
    byte[] json = Content.of(ResourceSet.of(parts)).json().getBytes(UTF_8);
    DocumentReference document =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(draft.request().getSubject().copy())
            .setDescription(
                StringUtils.abbreviate(draft.statements().read(resource).words(), 2000));
    SecurityLabels.add(document, SecurityLabels.on(parts));
    document
        .addContent()
        .getAttachment()
        .setContentType("application/fhir+json")
        .setData(json)
        .setTitle(resource.fhirType());
    return draft
        .resources()
        .add(draft.referral().publishedId(resource.getIdPart() + "/attachment"), document);
  }

  private static boolean isUnfit(Reference link, DraftResources draft, Set<String> unfit) {
    return !unfit.isEmpty()
        && partsOf(link, draft).stream().anyMatch(part -> unfit.contains(part.getIdPart()));
  }

  /**
   * The resource and what it refers to, except the request and the patient, which are sent anyway.
   */
  private static List<Resource> partsOf(Reference link, DraftResources draft) {
    Set<String> shared =
        Set.of(ResourceSet.keyOf(draft.request()), draft.request().getSubject().getReference());
    return draft
        .resources()
        .find(link, Resource.class)
        .map(
            found ->
                draft
                    .resources()
                    .reachableFrom(found, other -> shared.contains(ResourceSet.keyOf(other))))
        .orElse(List.of());
  }
}
