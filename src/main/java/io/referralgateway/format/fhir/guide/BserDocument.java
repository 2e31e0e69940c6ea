package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.Snomed;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.utilities.xhtml.NodeType;
import org.hl7.fhir.utilities.xhtml.XhtmlNode;

/** BSeR's documents: the request, with the supporting information, and the feedback. */
final class BserDocument {
  private static final String SECTIONS = BserGuide.BASE + "CodeSystem/bser";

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
            .anyMatch(section -> section.getCode().hasCoding(SECTIONS, "RSRFS"));
    return feedback ? "ReferralFeedback" : "ReferralRequest";
  }

  /** Each revision of the request is a document of its own. */
  Bundle request() {
    Referral referral = draft.referral();
    ServiceRequest request = draft.request();
    int revision = referral.lastStep().revision();
    Composition composition =
        composition(
            Loinc.REFERRAL_NOTE.coding(),
            "Referral request",
            request.getRequester(),
            referral.revisedAt());
    if (revision > 1) {
      composition.setStatus(Composition.CompositionStatus.AMENDED);
    }
    section(
        composition,
        "Supporting information",
        general("RSRSI"),
        Stream.concat(request.getReasonReference().stream(), request.getSupportingInfo().stream())
            .toList());
    return document(composition, "request-" + revision, referral.revisedAt());
  }

  /** One document with all that has been reported, since 1.0.0 allows a Task one output. */
  Bundle feedback(List<FeedbackResources> reported) {
    Step last = reported.get(reported.size() - 1).step();
    Composition composition =
        composition(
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
    section(
            composition,
            "Summary",
            new Coding(
                SECTIONS, "RSRFS", "CompositionSectionReferralServiceRequestFeedbackSummary"),
            List.of(summary))
        .setFocus(ResourceSet.referenceTo(draft.request()));
    section(
        composition,
        "Results and documents",
        general("RSRFSI"),
        reported.stream().flatMap(each -> each.items().stream()).toList());
    return document(composition, "feedback-" + last.number(), last.at());
  }

  /**
   * The gateway does not know a referral's use case, so all goes in the general section. In 1.0.0
   * that takes only a use case's bundle, so there the section has a LOINC code.
   */
  private Coding general(String code) {
    return release == BserRelease.FIRST
        ? Loinc.ADDITIONAL_DOCUMENTATION.coding()
        : new Coding(SECTIONS, code, null);
  }

  private Composition composition(Coding type, String title, Reference author, Instant at) {
    return new Composition()
        .setStatus(Composition.CompositionStatus.FINAL)
        .setType(new CodeableConcept(type))
        .setSubject(draft.request().getSubject().copy())
        .setDateElement(Fhir.dateTime(at))
        .addAuthor(author.copy())
        .setTitle(title);
  }

  /** A document is meant to be readable without its entries. The builder escapes the text. */
  private Composition.SectionComponent section(
      Composition composition, String title, Coding code, List<Reference> entries) {
    Composition.SectionComponent section =
        composition.addSection().setTitle(title).setCode(new CodeableConcept(code));
    XhtmlNode div =
        new XhtmlNode(NodeType.Element, "div")
            .setAttribute("xmlns", "http://www.w3.org/1999/xhtml");
    Set<String> listed = new HashSet<>();
    StatementReader statements = draft.statements();
    for (Reference entry : entries) {
      Optional<Resource> found = draft.resources().find(entry, Resource.class);
      if (found.isPresent() && listed.add(entry.getReference())) {
        section.addEntry(ResourceSet.referenceTo(found.get()));
        div.para().tx(statements.read(found.get()).words(Statement.Aspect.CODE));
      } else if (found.isEmpty() && !ValueWords.PLAIN.of(entry).isEmpty()) {
        div.para().tx(ValueWords.PLAIN.of(entry));
      }
    }
    if (!div.hasChildren()) {
      div.para().tx(BundlePacker.EMPTY_SECTION);
    }
    return section.setText(
        new Narrative().setStatus(Narrative.NarrativeStatus.GENERATED).setDiv(div));
  }

  private Bundle document(Composition composition, String name, Instant at) {
    composition.setId(draft.referral().publishedId("composition-" + name));
    List<Resource> entries = draft.resources().reachableFrom(composition);
    entries.forEach(resource -> Profiles.declare(resource, guide));
    // The narrative says what the entries do.
    List<Coding> labels = SecurityLabels.on(entries);
    SecurityLabels.add(composition, labels);
    SecurityLabels.confidentiality(labels)
        .map(Composition.DocumentConfidentiality::fromCode)
        .ifPresent(composition::setConfidentiality);
    Bundle document =
        BundlePacker.selfContained(
            Bundle.BundleType.DOCUMENT,
            draft.referral().publishedId("document-" + name),
            at,
            entries);
    Profiles.declare(document, guide);
    return document;
  }
}
