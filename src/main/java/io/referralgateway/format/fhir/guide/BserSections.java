package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.usecase.UseCase;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Narrative;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.utilities.xhtml.NodeType;
import org.hl7.fhir.utilities.xhtml.XhtmlNode;
import org.jspecify.annotations.Nullable;

/** Writes the sections of a BSeR document: the use case's, and one for all further information. */
final class BserSections {
  private final DraftResources draft;
  private final BserRelease release;
  private final Composition composition;
  private final boolean feedback;

  /**
   * The narrative says a counterpart in the words of its original, which is what the referrer has
   * stated.
   */
  private Map<String, Resource> originals = Map.of();

  BserSections(
      DraftResources draft, BserRelease release, Composition composition, boolean feedback) {
    this.draft = draft;
    this.release = release;
    this.composition = composition;
    this.feedback = feedback;
  }

  /**
   * {@code candidates} are the resources that the use case may have, among them those that are only
   * members of a listed one.
   */
  void add(List<Reference> listed, List<Resource> candidates) {
    UseCase useCase = draft.useCase();
    if (useCase == null) {
      addFurther(composition.addSection(), listed);
      return;
    }
    UseCaseEntries entries = new UseCaseEntries(draft, release, useCase, feedback, candidates);
    originals = entries.originals();
    List<Reference> own = entries.at(UseCaseEntries.Place.USE_CASE);
    List<Reference> further = listed.stream().filter(link -> !entries.has(link)).toList();
    BserUseCase known = BserUseCase.of(useCase).orElse(null);
    if (feedback
        && (own.isEmpty()
            || (known == BserUseCase.ARTHRITIS
                && release == BserRelease.FIRST
                && !hasArthritisFinding(own)))) {
      addFurther(composition.addSection(), Stream.concat(own.stream(), further.stream()).toList());
      return;
    }
    Composition.SectionComponent section = composition.addSection();
    fill(section, useCase.name(), codeOf(known, useCase), own);
    if (known != null && release == BserRelease.FIRST) {
      section.setEntry(null).addEntry(collection(known, own));
    }
    addMother(
        section,
        entries.at(UseCaseEntries.Place.MOTHER),
        known == BserUseCase.EARLY_CHILDHOOD_NUTRITION);
    if (!entries.at(UseCaseEntries.Place.OTHER_SUPPORTING).isEmpty()) {
      fill(
          composition.addSection(),
          "Employment and education",
          new CodeableConcept(
              new Coding(BserUseCase.SECTIONS, "OSI", "Other Supporting Information")),
          entries.at(UseCaseEntries.Place.OTHER_SUPPORTING));
    }
    if (!further.isEmpty()) {
      // Feedback in 1.0.0 has two sections at most.
      addFurther(
          feedback && release == BserRelease.FIRST
              ? section.addSection()
              : composition.addSection(),
          further);
    }
  }

  /** In 1.0.0 the bundle for arthritis feedback needs one. */
  private boolean hasArthritisFinding(List<Reference> entries) {
    return resolved(entries)
        .anyMatch(
            entry -> entry.getMeta().hasProfile(BserGuide.profile("ArthritisFeedbackObservation")));
  }

  private CodeableConcept codeOf(@Nullable BserUseCase known, UseCase useCase) {
    if (known == null) {
      return new CodeableConcept().setText(useCase.name());
    }
    return new CodeableConcept(
        release != BserRelease.FIRST
            ? known.section(release, feedback)
            : new Coding(
                BserUseCase.SECTIONS,
                feedback ? "RSRFSI" : "RSRSI",
                "CompositionSectionReferralServiceRequest"
                    + (feedback ? "Feedback" : "")
                    + "SupportingInformation"));
  }

  /**
   * Only this bundle's profile names the use case in 1.0.0, and a bundle needs an entry. So one
   * without data has the patient.
   */
  private Reference collection(BserUseCase useCase, List<Reference> entries) {
    String id = draft.referral().publishedId(composition.getIdPart() + "/use-case");
    Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
    bundle.getMeta().addProfile(useCase.bundleProfile(feedback));
    resolved(entries.isEmpty() ? List.of(draft.request().getSubject()) : entries)
        .forEach(entry -> bundle.addEntry().setResource(entry));
    return draft.resources().add(id, bundle);
  }

  /** Only the ballot has a place for her, within the baby's section. */
  private void addMother(
      Composition.SectionComponent baby, List<Reference> entries, boolean isNutrition) {
    if (entries.isEmpty()) {
      return;
    }
    boolean coded = isNutrition && release == BserRelease.BALLOT;
    Composition.SectionComponent section = coded ? baby.addSection() : composition.addSection();
    fill(
        section,
        "The mother",
        coded
            ? new CodeableConcept(BserUseCase.mothersSection())
            : new CodeableConcept().setText("The mother"),
        entries);
    resolved(entries)
        .flatMap(entry -> ElementWalker.all(entry, Reference.class, "subject", "focus").stream())
        .filter(
            link ->
                draft.resources().find(link, Patient.class).isPresent()
                    && !link.getReference().equals(draft.request().getSubject().getReference()))
        .findFirst()
        .ifPresent(mother -> section.setFocus(mother.copy()));
  }

  /**
   * In 1.0.0 BSeR's general section takes only a use case's bundle, so there this one has a LOINC
   * code.
   */
  private void addFurther(Composition.SectionComponent section, List<Reference> entries) {
    fill(
        section,
        feedback ? "Results and documents" : "Supporting information",
        new CodeableConcept(
            release == BserRelease.FIRST
                ? Loinc.ADDITIONAL_DOCUMENTATION.coding()
                : new Coding(BserUseCase.SECTIONS, feedback ? "RSRFSI" : "RSRSI", null)),
        entries);
  }

  /** A document is meant to be readable without its entries. The builder escapes the text. */
  void fill(
      Composition.SectionComponent section,
      String title,
      CodeableConcept code,
      List<Reference> entries) {
    XhtmlNode div =
        new XhtmlNode(NodeType.Element, "div")
            .setAttribute("xmlns", "http://www.w3.org/1999/xhtml");
    Set<String> listed = new HashSet<>();
    StatementReader statements = draft.statements();
    for (Reference entry : entries) {
      Optional<Resource> found = draft.resources().find(entry, Resource.class);
      if (found.isPresent() && listed.add(entry.getReference())) {
        section.addEntry(ResourceSet.referenceTo(found.get()));
        div.para()
            .tx(
                statements
                    .read(originals.getOrDefault(entry.getReference(), found.get()))
                    .words(Statement.Aspect.CODE));
      } else if (found.isEmpty() && !ValueWords.PLAIN.of(entry).isEmpty()) {
        div.para().tx(ValueWords.PLAIN.of(entry));
      }
    }
    if (!div.hasChildren()) {
      div.para().tx(BundlePacker.EMPTY_SECTION);
    }
    section
        .setTitle(title)
        .setCode(code)
        .setText(new Narrative().setStatus(Narrative.NarrativeStatus.GENERATED).setDiv(div));
  }

  private Stream<Resource> resolved(List<Reference> links) {
    return links.stream().flatMap(link -> draft.resources().find(link, Resource.class).stream());
  }
}
