package io.referralgateway.format.fhir.read;

import io.referralgateway.format.fhir.guide.BserUseCase;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.usecase.MaternalStatements;
import java.util.Optional;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Keeps what only the shape of a BSeR request document says: its use case, and which of its entries
 * are the mother's.
 */
record UseCaseReader(ResourceImporter importer, ServiceRequest request) {
  /** It is to be called once the document's entries have been imported. */
  void read(Resource document) {
    if (document instanceof Bundle bundle) {
      name(BserUseCase.ofBundle(bundle));
      IncomingBundle.resourcesOf(bundle).stream()
          .filter(Composition.class::isInstance)
          .forEach(this::read);
    } else if (document instanceof Composition composition) {
      composition.getSection().forEach(this::read);
    }
  }

  private void read(Composition.SectionComponent section) {
    name(BserUseCase.ofSection(section.getCode()));
    for (Reference link : section.getEntry()) {
      Optional<Resource> entry = importer.find(link, Resource.class);
      if (entry.orElse(null) instanceof Bundle bundle) {
        name(BserUseCase.ofBundle(bundle));
      } else if (BserUseCase.isMothers(section.getCode())) {
        entry.flatMap(importer::copyOf).ifPresent(MaternalStatements::mark);
      }
    }
    section.getSection().forEach(this::read);
  }

  private void name(Optional<BserUseCase> useCase) {
    useCase.ifPresent(found -> UseCaseTag.add(request, found.id()));
  }
}
