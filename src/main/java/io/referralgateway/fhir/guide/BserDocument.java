package io.referralgateway.fhir.guide;

import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.utilities.xhtml.NodeType;
import org.hl7.fhir.utilities.xhtml.XhtmlNode;

/** BSeR's request document, which carries a referral's supporting information. */
final class BserDocument {
  private static final String SECTIONS = BserGuide.BASE + "CodeSystem/bser";

  private BserDocument() {}

  /** The start of the profile's name. Only feedback has a summary section. */
  static String kindOf(Composition composition) {
    boolean feedback =
        composition.getSection().stream()
            .anyMatch(section -> section.getCode().hasCoding(SECTIONS, "RSRFS"));
    return feedback ? "ReferralFeedback" : "ReferralRequest";
  }

  /** Each revision of the request is a document of its own. */
  static Bundle request(Draft draft, Guide guide) {
    Referral referral = draft.referral();
    ServiceRequest request = draft.request();
    int revision = referral.lastStep().revision();
    Composition composition =
        new Composition()
            .setStatus(
                revision == 1
                    ? Composition.CompositionStatus.FINAL
                    : Composition.CompositionStatus.AMENDED)
            .setType(
                new CodeableConcept(new Coding("http://loinc.org", "57133-1", "Referral note")))
            .setSubject(request.getSubject().copy())
            .setDateElement(Fhir.dateTime(referral.revisedAt()))
            .addAuthor(request.getRequester().copy())
            .setTitle("Referral request");
    composition.setId(referral.publishedId("request-composition-" + revision));
    // A v2 message does not say which of BSeR's use cases it is, so the general section holds all.
    Composition.SectionComponent section =
        composition
            .addSection()
            .setTitle("Supporting information")
            .setCode(Fhir.concept(SECTIONS, "RSRSI"));
    Stream.concat(request.getReasonReference().stream(), request.getSupportingInfo().stream())
        .forEach(entry -> section.addEntry(entry.copy()));
    section.setText(
        narrative(
            section.getEntry().stream()
                .flatMap(entry -> draft.resources().find(entry, Resource.class).stream())
                .toList(),
            draft.resources()));

    List<Resource> entries = draft.resources().reachableFrom(composition);
    entries.forEach(resource -> Profiles.declare(resource, guide));
    return Bundles.selfContained(
        Bundle.BundleType.DOCUMENT,
        referral.publishedId("request-document-" + revision),
        referral.revisedAt(),
        entries);
  }

  /** A document is meant to be readable without its entries. The builder escapes the text. */
  private static Narrative narrative(List<Resource> entries, ResourceSet resources) {
    XhtmlNode div =
        new XhtmlNode(NodeType.Element, "div")
            .setAttribute("xmlns", "http://www.w3.org/1999/xhtml");
    XhtmlNode list = div.ul();
    entries.forEach(entry -> list.li().tx(Summaries.of(entry, resources)));
    return new Narrative().setStatus(Narrative.NarrativeStatus.GENERATED).setDiv(div);
  }
}
