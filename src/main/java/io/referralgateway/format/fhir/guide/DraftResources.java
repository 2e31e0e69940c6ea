package io.referralgateway.format.fhir.guide;

import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.UseCase;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * A referral's resources on their way into a guide's shape.
 *
 * @param referral gives the ids and times of whatever a guide has to add
 * @param tables the recipient's
 * @param useCase null where the referral has none
 * @param linkBase as {@link BundlePacker#selfContained} takes it
 */
public record DraftResources(
    Referral referral,
    ResourceSet resources,
    Remarks remarks,
    CodeTables tables,
    @Nullable UseCase useCase,
    @Nullable String linkBase) {
  public DraftResources withoutUseCase() {
    return new DraftResources(referral, resources, remarks, tables, null, linkBase);
  }

  /** All that the request says of its patient, directly or not. */
  List<Resource> clinicalResources() {
    return resources.reachableFrom(request()).stream()
        .skip(1)
        .filter(each -> !StatementReader.isNamedOnly(each))
        .toList();
  }

  /** A guide may have made the organisation itself the requester. */
  public Reference referringOrganization() {
    Reference requester = request().getRequester();
    return resources
        .find(requester, PractitionerRole.class)
        .map(PractitionerRole::getOrganization)
        .orElse(requester);
  }

  public Task task() {
    return resources.only(Task.class);
  }

  public ServiceRequest request() {
    return resources.only(ServiceRequest.class);
  }

  public StatementReader statements() {
    return new StatementReader(resources, referral.lastStep().at());
  }

  PractitionerRole referrer() {
    return resources.find(request().getRequester(), PractitionerRole.class).orElseThrow();
  }

  PractitionerRole recipient() {
    return resources.find(request().getPerformerFirstRep(), PractitionerRole.class).orElseThrow();
  }

  /**
   * For a guide in which a role needs a practitioner. The organisation owns the Task, and a named
   * person is a performer too.
   */
  void addressToOrganization() {
    PractitionerRole role = recipient();
    task().setOwner(role.getOrganization().copy());
    if (!role.hasPractitioner()) {
      request().setPerformer(null);
    }
    request().addPerformer(role.getOrganization().copy());
  }

  /**
   * A guide lets a request link only to its own kind of goal. Any other is still among the
   * supporting information.
   */
  void unlinkGoals(Predicate<Goal> foreign) {
    request()
        .getExtension()
        .removeIf(
            extension ->
                extension.getValue() instanceof Reference link
                    && resources.find(link, Goal.class).filter(foreign).isPresent());
  }

  /** For what the guide has no room for in that element of the request. */
  void asNote(String element, String text) {
    remarks.add(
        "ServiceRequest." + element,
        "the guide has no room for all of it, so the rest is in a note");
    request().addNote().setText(text);
  }

  /** FHIR has several kinds of order, and each guide takes only some. */
  void narrowIntent(String... allowed) {
    String intent = Fhir.text(request().getIntentElement());
    if (!Arrays.asList(allowed).contains(intent)) {
      asNote("intent", "Kind of order: " + ValueWords.label(intent));
      request().setIntent(ServiceRequest.ServiceRequestIntent.ORDER);
    }
  }
}
