package io.referralgateway.format.fhir.guide;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.UseCase;
import io.referralgateway.referral.usecase.UseCaseData;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/**
 * A request's or a feedback's entries for its use case, each in the form that one version of BSeR
 * wants.
 */
final class UseCaseEntries {
  /** Where an entry stands in its document. */
  enum Place {
    USE_CASE,
    MOTHER,
    /** Employment and education, for which the ballot has a section. */
    OTHER_SUPPORTING
  }

  private final DraftResources draft;
  private final BserRelease release;
  private final boolean feedback;
  private final BserEntryProfiles profiles;
  private final ListMultimap<Place, Reference> entries = ArrayListMultimap.create();
  private final Map<String, Resource> originals = new HashMap<>();
  private final Set<String> placed = new HashSet<>();

  UseCaseEntries(
      DraftResources draft,
      BserRelease release,
      UseCase useCase,
      boolean feedback,
      List<Resource> candidates) {
    this.draft = draft;
    this.release = release;
    this.feedback = feedback;
    this.profiles =
        new BserEntryProfiles(draft, release, BserUseCase.of(useCase).orElse(null), feedback);
    List<Statement> statements = candidates.stream().map(draft.statements()::read).toList();
    UseCaseData.select(
            feedback ? useCase.feedback() : useCase.request(), statements, draft.resources())
        .found()
        .forEach(this::add);
  }

  List<Reference> at(Place place) {
    return entries.get(place);
  }

  /** The original of each entry that is a counterpart, by the entry's key. */
  Map<String, Resource> originals() {
    return originals;
  }

  /** Whether a resource is one of the entries, or has become a part of one. */
  boolean has(Reference link) {
    return placed.contains(link.getReference());
  }

  private void add(UseCaseData.Found found) {
    DataItem item = found.item();
    List<Statement> statements =
        found.statements().stream().filter(each -> !placed.contains(each.key())).toList();
    if (statements.size() == 2
        && !item.parts().isEmpty()
        && statements.stream().allMatch(each -> item.hasPart(each.topic()))) {
      place(
          item,
          panel(
              (Observation) statements.get(0).source(), (Observation) statements.get(1).source()));
      return;
    }
    Set<String> types = new HashSet<>();
    for (Statement each : statements) {
      if (!feedback
          && !BserCounterparts.isOf(release, each.source())
          && statements.stream().anyMatch(other -> areCounterparts(each, other))) {
        continue; // It came in both forms, and the other is the one for this version.
      }
      Optional<Resource> counterpart =
          feedback ? Optional.empty() : BserCounterparts.of(item, each, release);
      Resource entry = counterpart.orElse(each.source());
      if (!types.add(entry.fhirType()) && hasRoomForOne(item, entry)) {
        draft
            .remarks()
            .add(
                item.words(),
                "the use case has room for one, so the others are in the further section");
        continue;
      }
      counterpart
          .map(
              made ->
                  draft
                      .resources()
                      .add(
                          draft.referral().publishedId(each.source().getIdPart() + "/counterpart"),
                          made))
          .ifPresent(link -> originals.put(link.getReference(), each.source()));
      placed.add(each.key());
      place(item, entry);
    }
  }

  private static boolean areCounterparts(Statement one, Statement other) {
    return one.source().getResourceType() != other.source().getResourceType()
        && (links(one, other) || links(other, one));
  }

  private static boolean links(Statement from, Statement to) {
    return BserCounterparts.originalsOf(from.source()).stream()
        .anyMatch(link -> to.key().equals(link.getReference()));
  }

  private boolean hasRoomForOne(DataItem item, Resource entry) {
    if (feedback || release == BserRelease.BALLOT) {
      return false;
    }
    return item.name().equals("smoking-status")
        || (release == BserRelease.FIRST
            && (item.name().equals("nicotine-replacement")
                || (profiles.useCase() == BserUseCase.ARTHRITIS
                    && (entry instanceof AllergyIntolerance
                        || entry instanceof MedicationStatement))));
  }

  private void place(DataItem item, Resource entry) {
    profiles.declare(item, entry);
    Place place =
        item.name().matches("employment|education")
            ? Place.OTHER_SUPPORTING
            : item.ofMother() ? Place.MOTHER : Place.USE_CASE;
    // The ballot's section for these two must have an entry in its profile. Without one, they are
    // further information.
    if (place != Place.OTHER_SUPPORTING || entry.getMeta().hasProfile()) {
      entries.put(place, ResourceSet.referenceTo(entry));
      placed.add(ResourceSet.keyOf(entry));
    } else {
      placed.remove(ResourceSet.keyOf(entry));
    }
  }

  /** Whatever referred to either half refers to the panel. */
  private Observation panel(Observation systolic, Observation diastolic) {
    Observation panel = VitalSign.panel(systolic, diastolic);
    String key = draft.resources().add(systolic.getIdPart(), panel).getReference();
    String gone = ResourceSet.keyOf(diastolic);
    placed.add(gone);
    for (Resource resource : draft.resources().all()) {
      List<Reference> members =
          resource instanceof Observation group
              ? group.getHasMember()
              : resource instanceof DiagnosticReport report
                  ? report.getResult()
                  : new ArrayList<>();
      if (members.stream().anyMatch(link -> key.equals(link.getReference()))) {
        members.removeIf(link -> gone.equals(link.getReference()));
      }
      ResourceSet.referencesIn(resource).stream()
          .filter(link -> gone.equals(link.getReference()))
          .forEach(link -> link.setReference(key));
    }
    return panel;
  }
}
