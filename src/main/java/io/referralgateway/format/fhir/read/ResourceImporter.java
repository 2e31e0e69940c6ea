package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.SupportedResourceTypes;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.DomainResource;
import org.hl7.fhir.r4.model.Endpoint;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * Copies a partner's resources into a referral's content: with ids of the content's own, without
 * the marks of the partner's server and guide, and with no link that leads outside.
 */
final class ResourceImporter {

  private final IncomingBundle incoming;
  private final Partner sender;
  private final Remarks remarks;
  private final boolean fetches;
  private final ResourceSet resources = new ResourceSet();
  private final IdentityHashMap<Resource, Reference> imported = new IdentityHashMap<>();
  private final Map<String, Reference> byKey = new HashMap<>();
  private final Map<String, String> ownIds = new LinkedHashMap<>();

  /** With {@code fetches}, what the bundle lacks is read from the partner's server. */
  ResourceImporter(IncomingBundle incoming, Partner sender, boolean fetches, Remarks remarks) {
    this.incoming = incoming;
    this.sender = sender;
    this.fetches = fetches;
    this.remarks = remarks;
  }

  ResourceSet resources() {
    return resources;
  }

  Map<String, String> ownIds() {
    return ownIds;
  }

  <T extends Resource> Optional<T> find(Reference reference, Class<T> type) {
    return fetches ? incoming.fetch(reference, type) : incoming.resolve(reference, type);
  }

  /** Makes links to this resource lead to one of the content that is put there by other means. */
  void registerAs(Resource source, String contentId) {
    Reference link = new Reference(source.fhirType() + "/" + contentId);
    imported.putIfAbsent(source, link);
    if (source.getIdPart() != null && byKey.putIfAbsent(ResourceSet.keyOf(source), link) == null) {
      incoming.ownId(source).ifPresent(own -> ownIds.put(contentId, own));
    }
  }

  /** Imports a resource with all that it refers to, once however often it is met. */
  Reference add(Resource source) {
    return known(source)
        .orElseGet(
            () ->
                add(
                    source.fhirType().toLowerCase(Locale.ROOT) + "-" + (imported.size() + 1),
                    source));
  }

  Reference add(String contentId, Resource source) {
    registerAs(source, contentId);
    Resource copy = source.copy();
    Reference link = resources.add(contentId, copy);
    clean(source, copy, this::follow);
    return link;
  }

  /**
   * A copy that keeps only its links to the patient. Every other link is replaced by its display
   * text.
   */
  Resource alone(Resource source, Predicate<Reference> isPatient) {
    Resource copy = source.copy();
    List<Reference> sourceLinks = ElementWalker.references(source);
    List<Reference> links = ElementWalker.references(copy);
    // Whether the link leads to the statement's drug or subject, without which it would mean
    // something else.
    List<Base> essential = ElementWalker.values(source, "medication", "focus");
    for (int i = 0; i < links.size(); i++) {
      Reference link = sourceLinks.get(i);
      if (!link.hasDisplay() && !isPatient.test(link)) {
        links
            .get(i)
            .setDisplay(
                (essential.contains(link)
                        ? find(link, Resource.class)
                        : incoming.resolve(link, Resource.class))
                    .map(StatementReader::nameOfForeign)
                    .orElse(null));
      }
    }
    clean(
        source,
        copy,
        link -> isPatient.test(link) ? Optional.of(Feedback.patient()) : Optional.empty());
    return copy;
  }

  /** A link of the Task's, as one of the content's. */
  Reference link(Reference source) {
    Reference link = source.copy();
    return source.hasReference()
        ? link.setReference(follow(source).map(Reference::getReference).orElse(null))
        : link;
  }

  /** What a partner's resource has become in the content, if it has been imported. */
  Optional<Resource> copyOf(Resource source) {
    return known(source).flatMap(link -> resources.find(link, Resource.class));
  }

  private Optional<Reference> known(Resource source) {
    // Two contained resources of different parents may share an id.
    boolean contained = source.getIdPart() == null || source.getIdPart().startsWith("#");
    return Optional.ofNullable(
            imported.getOrDefault(source, contained ? null : byKey.get(ResourceSet.keyOf(source))))
        .map(Reference::copy);
  }

  private Optional<Reference> follow(Reference link) {
    Optional<Resource> target = find(link, Resource.class);
    if (target.isEmpty()) {
      remarks.add(
          "references", "a resource that was left out is named only by its display, if it has one");
      return Optional.empty();
    }
    Resource found = target.get();
    if (link.getReference().startsWith("#") && !imported.containsKey(found)) {
      found.setIdElement(null);
    }
    return known(found)
        .or(() -> samePatient(found))
        .or(() -> isCarried(found) ? Optional.of(add(found)) : Optional.empty());
  }

  /**
   * Another request or Task would be taken for the referral's own, and a bundle is unpacked
   * instead.
   */
  boolean isCarried(Resource found) {
    if (found instanceof Bundle || found instanceof Composition || found instanceof Endpoint) {
      return false;
    }
    boolean carried =
        SupportedResourceTypes.TYPES.contains(found.getResourceType())
            && !(found instanceof Task || found instanceof ServiceRequest);
    if (!carried) {
      remarks.add(found.fhirType(), "a resource of this type is not carried");
    }
    return carried;
  }

  /** A document within often has its own copy of the patient, under another id. */
  private Optional<Reference> samePatient(Resource found) {
    return found instanceof Patient other
            && resources
                .find(Feedback.patient(), Patient.class)
                .filter(patient -> PatientMatch.same(patient, other))
                .isPresent()
        ? Optional.of(Feedback.patient())
        : Optional.empty();
  }

  /**
   * The links are read from the source, because a copy has lost its ties to contained resources.
   */
  private void clean(
      Resource source, Resource copy, Function<Reference, Optional<Reference>> target) {
    List<Reference> sourceLinks = ElementWalker.references(source);
    List<Reference> links = ElementWalker.references(copy);
    for (int i = 0; i < links.size(); i++) {
      Reference link = links.get(i);
      link.setReference(target.apply(sourceLinks.get(i)).map(Reference::getReference).orElse(null));
      AbsentValue.ifEmpty(link);
    }
    inlineFiles(source, copy);
    copy.setMeta(null);
    SecurityLabels.add(copy, source.getMeta().getSecurity());
    if (copy instanceof DomainResource domain) {
      if (domain.getText().getStatus() == Narrative.NarrativeStatus.ADDITIONAL) {
        remarks.add(
            source.fhirType() + ".text",
            "the narrative says more than the elements, and is left out");
      }
      domain.setText(null).setContained(null);
      // No guide but the one that uses them has the definitions of R5's elements as extensions.
      if (domain
          .getExtension()
          .removeIf(
              extension ->
                  requireNonNullElse(extension.getUrl(), "")
                      .startsWith("http://hl7.org/fhir/5.0/"))) {
        remarks.add(
            source.fhirType() + ".extension", "an extension for an element of FHIR R5 is left out");
      }
    }
    if (copy instanceof Patient patient) {
      withhold(patient.getIdentifier());
    } else if (copy instanceof RelatedPerson person) {
      withhold(person.getIdentifier());
    } else if (copy instanceof Practitioner practitioner) {
      withhold(practitioner.getIdentifier());
    }
  }

  /**
   * A link to the partner's Binary would lead nowhere for anybody else, so the file takes its
   * place.
   */
  private void inlineFiles(Resource source, Resource copy) {
    for (Attachment file : ElementWalker.within(copy, Attachment.class)) {
      String url = Fhir.text(file.getUrlElement());
      if (file.getData() == null && url.matches("#.+|urn:uuid:.+|(.*/)?Binary/.+")) {
        Optional<Binary> found =
            url.startsWith("#") && source instanceof DomainResource owner
                ? owner.getContained().stream()
                    .filter(
                        each ->
                            each instanceof Binary
                                && url.substring(1)
                                    .equals(StringUtils.stripStart(each.getIdPart(), "#")))
                    .map(Binary.class::cast)
                    .findFirst()
                : incoming.fetch(new Reference(url), Binary.class);
        found
            .filter(Binary::hasData)
            .ifPresentOrElse(
                binary ->
                    file.setData(binary.getData())
                        .setContentType(
                            requireNonNullElse(file.getContentType(), binary.getContentType()))
                        .setUrl(null),
                () ->
                    remarks.add(
                        "Attachment",
                        "its Binary is neither in the message nor on the partner's server, so only"
                            + " its address goes"));
      }
    }
  }

  private void withhold(List<Identifier> identifiers) {
    if (sender.fhir().filter(PartnerSettings.FhirLink::passGovernmentIds).isEmpty()
        && identifiers.removeIf(Oids::isGovernmentId)) {
      remarks.add(
          "identifier",
          "a social security or driving licence number is withheld; "
              + sender.key("fhir.pass-government-ids")
              + " passes it on");
    }
  }
}
