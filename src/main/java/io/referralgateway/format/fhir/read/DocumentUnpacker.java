package io.referralgateway.format.fhir.read;

import io.referralgateway.format.fhir.guide.BundlePacker;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Device;
import org.hl7.fhir.r4.model.Endpoint;
import org.hl7.fhir.r4.model.HealthcareService;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Provenance;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Unpacks documents and the bundles within them, whichever guide's sections they have. */
final class DocumentUnpacker {
  private final Function<Reference, Optional<Resource>> resolver;
  private final Consumer<Resource> entries;
  private final Consumer<String> texts;
  private final Remarks remarks;
  private final IdentityHashMap<Resource, Boolean> seen = new IdentityHashMap<>();

  /** {@code texts} gets the narrative of each section that has nothing else. */
  DocumentUnpacker(
      Function<Reference, Optional<Resource>> resolver,
      Consumer<Resource> entries,
      Consumer<String> texts,
      Remarks remarks) {
    this.remarks = remarks;
    this.resolver = resolver;
    this.entries = entries;
    this.texts = texts;
  }

  /** Whether a resource says something of the patient, and is not just who or where. */
  static boolean isClinical(Resource resource) {
    return switch (resource.getResourceType()) {
      case Task,
          ServiceRequest,
          MessageHeader,
          Parameters,
          OperationOutcome,
          Provenance,
          Endpoint,
          Binary,
          Medication,
          Patient,
          RelatedPerson,
          Practitioner,
          PractitionerRole,
          Organization,
          Location,
          HealthcareService,
          Device ->
          false;
      default -> true;
    };
  }

  /** Gives what a document or a bundle holds, and any other resource as it is. */
  void unpack(Resource resource) {
    if (seen.put(resource, true) != null) {
      return;
    }
    if (resource instanceof Bundle bundle) {
      List<Resource> within = IncomingBundle.resourcesOf(bundle);
      if (within.stream().filter(Composition.class::isInstance).allMatch(this::holds)) {
        within.stream().filter(DocumentUnpacker::isClinical).forEach(this::unpack);
      }
    } else if (resource instanceof Composition composition) {
      if (holds(composition)) {
        composition.getSection().forEach(this::unpack);
      }
    } else {
      entries.accept(resource);
    }
  }

  private void unpack(Composition.SectionComponent section) {
    section.getEntry().forEach(entry -> resolver.apply(entry).ifPresent(this::unpack));
    section.getSection().forEach(this::unpack);
    String words =
        section.hasEntry()
            ? ""
            : section.getText().hasDiv()
                ? section.getText().getDiv().allText().strip()
                : Fhir.words(section.getEmptyReason()).replace("nilknown", "None known");
    if (!words.isEmpty() && !words.equals(BundlePacker.EMPTY_SECTION)) {
      texts.accept((section.hasTitle() ? section.getTitle() + ": " : "") + words);
    }
  }

  /**
   * A document that is withdrawn or in doubt is not unpacked, since its entries would then read as
   * plain facts.
   */
  private boolean holds(Resource composition) {
    Statement document = StatementReader.alone(composition);
    if (!document.is(Effect.WITHDRAWN, Effect.NOT_UNDERSTOOD)) {
      return true;
    }
    remarks.add(
        "Composition",
        "it is withdrawn, or has a qualifier that is not understood, so the document is left out");
    texts.accept("A document is left out (" + document.qualifierWords() + ")");
    return false;
  }
}
