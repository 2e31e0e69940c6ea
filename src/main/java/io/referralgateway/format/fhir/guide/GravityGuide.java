package io.referralgateway.format.fhir.guide;

import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.State;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.Snomed;
import io.referralgateway.referral.usecase.SdohDomains;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * Gravity's SDOH Clinical Care guide. A resource has its SDOH profile when it has a domain and all
 * else that the profile demands.
 */
final class GravityGuide implements Guide {
  private static final String PROFILES =
      "http://hl7.org/fhir/us/sdoh-clinicalcare/StructureDefinition/SDOHCC-";

  private final String version;
  private final UsCore usCore;
  private final GravityDomains domains;

  GravityGuide(String version, UsCore usCore) {
    this.version = version;
    this.usCore = usCore;
    this.domains = new GravityDomains(usCore);
  }

  @Override
  public String id() {
    return "sdoh-" + version;
  }

  @Override
  public String packageId() {
    return "hl7.fhir.us.sdoh-clinicalcare#" + version;
  }

  @Override
  public List<String> definitions() {
    return List.of(usCore.definitions(), id());
  }

  @Override
  public PartnerSettings.Exchange usualExchange() {
    return PartnerSettings.Exchange.TRANSACTION;
  }

  @Override
  public boolean allowsLateDecline() {
    return false;
  }

  @Override
  public boolean confirmsCancellation() {
    return false;
  }

  @Override
  public Optional<String> profileOf(Resource resource) {
    boolean hasDomain = !SdohDomains.stated(resource).isEmpty();
    boolean isOwn =
        switch (resource.getResourceType()) {
          case Task, ServiceRequest -> true;
          case Condition -> hasDomain && fits((Condition) resource);
          case Procedure -> hasDomain && fits((Procedure) resource);
          case Goal ->
              hasDomain
                  && ((Goal) resource)
                      .getAddresses().stream()
                          .noneMatch(
                              link ->
                                  isTo(link, "MedicationStatement|NutritionOrder|ServiceRequest"));
          case Consent ->
              Consents.isToDisclose((Consent) resource)
                  && ((Consent) resource).getOrganization().size() == 1;
          case Location -> ((Location) resource).hasAddress();
          case PractitionerRole -> usCore == UsCore.V7;
          default -> false;
        };
    String name =
        resource
            .fhirType()
            .replace("Task", "TaskForReferralManagement")
            .replace("PractitionerRole", "practitionerrole");
    return isOwn ? Optional.of(PROFILES + name) : usCore.profileOf(resource);
  }

  private boolean fits(Condition need) {
    return usCore.isConditionCode(need.getCode())
        && !need.hasBodySite()
        && !need.hasStage()
        && !isTo(need.getRecorder(), "Patient|RelatedPerson")
        && isTime(need.getOnset())
        && isTime(need.getAbatement());
  }

  private boolean fits(Procedure done) {
    return usCore.isProcedureCode(done.getCode())
        && SdohDomains.stated(done).size() <= 1
        && (usCore == UsCore.V7 || isTime(done.getPerformed()));
  }

  private static boolean isTime(@Nullable Type value) {
    return value == null || value instanceof DateTimeType || value instanceof Period;
  }

  private static boolean isTo(Reference link, String types) {
    return Fhir.text(link.getReferenceElement_()).matches("(" + types + ")/.*");
  }

  @Override
  public void shape(DraftResources draft) {
    ServiceRequest request = draft.request();
    draft.addressToOrganization();
    referAsOrganization(draft);
    draft.resources().all(PractitionerRole.class).forEach(role -> UsCore.requireBoth(role, draft));
    usCore.conform(draft);
    domains.addTo(draft);
    draft.resources().all(Consent.class).stream()
        .filter(Consents::isToDisclose)
        .forEach(consent -> complete(consent, draft));
    draft.unlinkGoals(goal -> profileOf(goal).isEmpty());
    if (!usCore.isProcedureCode(request.getCode())) {
      request.getCode().setText(Fhir.words(request.getCode())).addCoding(Snomed.patientReferral());
    }
    request.getSpecimen().forEach(request::addSupportingInfo);
    request
        .getBodySite()
        .forEach(site -> draft.asNote("bodySite", "Site on the body: " + Fhir.words(site)));
    request.setSpecimen(null).setBodySite(null);
    request.getBasedOn().stream()
        .filter(link -> "MedicationRequest".equals(link.getType()))
        .forEach(link -> link.setType(null));
  }

  /**
   * A role needs a practitioner here. Without one the organisation is the requester, and has the
   * role's telephone.
   */
  private static void referAsOrganization(DraftResources draft) {
    PractitionerRole role = draft.referrer();
    if (!role.hasPractitioner()) {
      draft
          .resources()
          .find(role.getOrganization(), Organization.class)
          .ifPresent(
              organization ->
                  role.getTelecom().stream()
                      .filter(
                          telecom ->
                              organization.getTelecom().stream().noneMatch(telecom::equalsDeep))
                      .forEach(
                          telecom ->
                              organization.addTelecom(
                                  telecom.copy().setUse(ContactPoint.ContactPointUse.WORK))));
      draft.request().setRequester(role.getOrganization().copy());
      draft.task().setRequester(role.getOrganization().copy());
    }
  }

  private static void complete(Consent consent, DraftResources draft) {
    AbsentValue.ifEmpty(consent.getDateTimeElement());
    AbsentValue.ifEmpty(consent.getOrganizationFirstRep());
    if (!consent.hasPatient()) {
      consent.setPatient(draft.request().getSubject().copy());
    }
    if (!consent.hasSource()) {
      consent.setSource(AbsentValue.mark(new Attachment()));
    }
  }

  /**
   * What was done is a Procedure or a procedure's code. The guide has no such place for anything
   * else, so that has a type in words.
   */
  @Override
  public void addFeedback(DraftResources draft, List<FeedbackResources> reported) {
    for (Reference link : reported.stream().flatMap(each -> each.items().stream()).toList()) {
      Resource item = draft.resources().find(link, Resource.class).orElseThrow();
      Statement statement = draft.statements().read(item);
      Task.TaskOutputComponent output = draft.task().addOutput().setValue(link.copy());
      domains.narrow(item);
      if (item instanceof Procedure done && fits(done)) {
        complete(done, draft);
        output.setType(Feedback.resultingActivity());
      } else if (Feedback.isOutcome(item)
          && ((Observation) item).getValue() instanceof CodeableConcept outcome
          && statement.standing().isEmpty()
          && SecurityLabels.restricting(statement.labels()).isEmpty()) {
        output
            .setValue(outcome.copy())
            .setType(
                usCore.isProcedureCode(outcome)
                    ? Feedback.resultingActivity()
                    : new CodeableConcept().setText("Outcome"));
      } else {
        output.getType().setText(item instanceof DocumentReference ? "Document" : "Result");
      }
    }
  }

  private static void complete(Procedure done, DraftResources draft) {
    GravityDomains.inherit(done, draft.request());
    if (!done.hasPerformed()) {
      done.setPerformed(AbsentValue.mark(new DateTimeType()));
    }
    done.setBasedOn(null).addBasedOn(ResourceSet.referenceTo(draft.request()));
  }

  @Override
  public void setState(Task task, State state, @Nullable String reason) {
    BusinessStatus.setInWords(task, state);
    task.setStatusReason(new CodeableConcept().setText(reason));
  }
}
