package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.Snomed;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;

/** BSeR's documents: the request, with the supporting information, and the feedback. */
final class BserDocument {
  private final DraftResources draft;
  private final Guide guide;
  private final BserRelease release;

  BserDocument(DraftResources draft, Guide guide, BserRelease release) {
    this.draft = draft;
    this.guide = guide;
    this.release = release;
  }

  /** The start of the profile's name. Only feedback has a summary section. */
  static String kindOf(Composition composition) {
    boolean feedback =
        composition.getSection().stream()
            .anyMatch(section -> section.getCode().hasCoding(BserUseCase.SECTIONS, "RSRFS"));
    return feedback ? "ReferralFeedback" : "ReferralRequest";
  }

  /** Each revision of the request is a document of its own. */
  Bundle request() {
    Referral referral = draft.referral();
    ServiceRequest request = draft.request();
    int revision = referral.lastStep().revision();
    String name = "request-" + revision;
    Composition composition =
        composition(
            name,
            Loinc.REFERRAL_NOTE.coding(),
            "Referral request",
            request.getRequester(),
            referral.revisedAt());
    if (revision > 1) {
      composition.setStatus(Composition.CompositionStatus.AMENDED);
    }
    new BserSections(draft, release, composition, false)
        .add(
            Stream.concat(
                    request.getReasonReference().stream(), request.getSupportingInfo().stream())
                .toList(),
            draft.useCase() == null ? List.of() : draft.clinicalResources());
    return document(composition, name, referral.revisedAt());
  }

  /** One document with all that has been reported, since 1.0.0 allows a Task one output. */
  Bundle feedback(List<FeedbackResources> reported) {
    Step last = reported.get(reported.size() - 1).step();
    String name = "feedback-" + last.number();
    Composition composition =
        composition(
            name,
            Loinc.CONSULT_NOTE.coding(),
            "Referral feedback",
            draft.request().getPerformerFirstRep(),
            last.at());
    Observation status =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setCode(new CodeableConcept(Snomed.actionStatus()))
            .setSubject(draft.request().getSubject().copy())
            .setEffective(Fhir.dateTime(last.at()))
            .setValue(new StringType(last.state().words()));
    status.getMeta().addProfile(BserGuide.profile("ReferralActivityStatus"));
    Reference summary =
        draft
            .resources()
            .add(draft.referral().publishedId("activity-status-" + last.number()), status);
    BserSections sections = new BserSections(draft, release, composition, true);
    sections.fill(
        composition.addSection().setFocus(ResourceSet.referenceTo(draft.request())),
        "Summary",
        new CodeableConcept(
            new Coding(
                BserUseCase.SECTIONS,
                "RSRFS",
                "CompositionSectionReferralServiceRequestFeedbackSummary")),
        List.of(summary));
    List<Reference> items = reported.stream().flatMap(each -> each.items().stream()).toList();
    sections.add(
        items,
        items.stream()
            .flatMap(link -> draft.resources().find(link, Resource.class).stream())
            .distinct()
            .toList());
    return document(composition, name, last.at());
  }

  private Composition composition(
      String name, Coding type, String title, Reference author, Instant at) {
    Composition composition =
        new Composition()
            .setStatus(Composition.CompositionStatus.FINAL)
            .setType(new CodeableConcept(type))
            .setSubject(draft.request().getSubject().copy())
            .setDateElement(Fhir.dateTime(at))
            .addAuthor(author.copy())
            .setTitle(title);
    composition.setId(draft.referral().publishedId("composition-" + name));
    return composition;
  }

  private Bundle document(Composition composition, String name, Instant at) {
    List<Resource> entries = new ArrayList<>(draft.resources().reachableFrom(composition));
    List<Resource> collected = new ArrayList<>();
    for (Resource entry : List.copyOf(entries)) {
      if (entry instanceof Bundle collection
          && collection.getType() == Bundle.BundleType.COLLECTION) {
        collected.addAll(complete(collection, entries));
      }
    }
    List<Resource> all = Stream.concat(entries.stream(), collected.stream()).toList();
    all.forEach(resource -> Profiles.declare(resource, guide));
    // The narrative says what the entries do.
    List<Coding> labels = SecurityLabels.on(all);
    SecurityLabels.add(composition, labels);
    SecurityLabels.confidentiality(labels)
        .map(Composition.DocumentConfidentiality::fromCode)
        .ifPresent(composition::setConfidentiality);
    Bundle document =
        BundlePacker.selfContained(
            Bundle.BundleType.DOCUMENT,
            draft.referral().publishedId("document-" + name),
            at,
            draft.linkBase(),
            entries);
    Profiles.declare(document, guide);
    return document;
  }

  /**
   * Finds a place for whatever a use case's entries refer to, and gives the entries. A statement
   * about the patient stands beside the bundle, which is to have only the use case's. A party goes
   * within it, since a document may have no entry that only a bundle within refers to.
   */
  private List<Resource> complete(Bundle collection, List<Resource> document) {
    List<Resource> own =
        collection.getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .collect(Collectors.toCollection(ArrayList::new));
    List<Resource> needed =
        own.stream()
            .flatMap(entry -> draft.resources().reachableFrom(entry).stream())
            .filter(each -> !own.contains(each))
            .distinct()
            .toList();
    String patient = draft.request().getSubject().getReference();
    needed.stream()
        .filter(
            each ->
                ResourceSet.referencesIn(each).stream()
                    .anyMatch(link -> patient.equals(link.getReference())))
        .flatMap(each -> draft.resources().reachableFrom(each).stream())
        .filter(each -> !document.contains(each))
        .forEach(document::add);
    for (Resource party : needed) {
      if (!document.contains(party)) {
        collection.addEntry().setResource(party);
        own.add(party);
      }
    }
    return own;
  }
}
