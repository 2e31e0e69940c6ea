package io.referralgateway.referral.need;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.MultimapBuilder;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.QuestionnaireAnswers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.usecase.SdohDomains;
import java.util.Collection;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * What is kept of a screening for a person to confirm: the patient, each need, and the answers that
 * show it. It has the shape of a request.
 *
 * @param waits whether a person has to look at it
 */
public record Screening(Content content, boolean waits) {

  private static final String PERSONAL_SAFETY = "Personal safety";

  /**
   * {@code sent} has the patient, and a request that lists her answers and consents.
   *
   * @throws Refusal if it has no question that the tables know
   */
  public static Screening of(Content sent, NeedTables tables) {
    ResourceSet resources =
        tables.answers().labelled(Content.of(answerByAnswer(sent.open()))).open();
    Refusal.requireValid(
        resources.all(Observation.class).stream().anyMatch(tables::isScreening),
        "this screening has no question that is in sdoh-domain.csv or answer.csv, so its needs"
            + " cannot be told");
    RequestNeeds needs = new RequestNeeds(resources, tables);
    ServiceRequest request =
        resources
            .only(ServiceRequest.class)
            .setSupportingInfo(null)
            .setNote(null)
            .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
            .setIntent(ServiceRequest.ServiceRequestIntent.PROPOSAL);
    List<Statement> answers = needs.statements().stream().filter(RequestNeeds::holds).toList();
    boolean unfinished =
        !tables.answers().scoresAsUnsafe(answers) && tables.answers().addsUpToUnsafe(answers);
    ListMultimap<String, Statement> shown =
        MultimapBuilder.linkedHashKeys().arrayListValues().build();
    for (Statement each : needs.statements()) {
      needs.of(each).forEach(need -> shown.put(need, each));
      if (!needs.of(each).isEmpty()
          || each.source() instanceof Consent
          || tables.answers().wayOf(each).isPresent()
          || (unfinished && tables.answers().isScored(each.topic()))) {
        request.addSupportingInfo(new Reference(each.key()));
      }
    }
    shown
        .asMap()
        .forEach(
            (need, evidence) ->
                request.addReasonReference(
                    resources.addNext("need", concern(need, evidence, tables))));
    if (unfinished) {
      request.addNote(
          NoteTopic.REQUEST.note(
              "Not all safety questions are answered, so there is no total. Please read the"
                  + " answers."));
    }
    return new Screening(
        Content.of(ResourceSet.of(resources.reachableFrom(request))),
        unfinished || !shown.isEmpty());
  }

  /**
   * A question with several answers may have them as components. Each answer stands alone, so that
   * it takes no other along.
   */
  private static ResourceSet answerByAnswer(ResourceSet sent) {
    ResourceSet resources = new ResourceSet();
    for (Resource resource : sent.all()) {
      if (resource instanceof QuestionnaireResponse response) {
        QuestionnaireAnswers.of(response).forEach(answer -> resources.addNext("answer", answer));
      } else if (resource instanceof Observation result) {
        Observation alone =
            result
                .copy()
                .setComponent(null)
                .setHasMember(null)
                .setDerivedFrom(null)
                .setCategory(null);
        result
            .getComponent()
            .forEach(
                part ->
                    resources.addNext(
                        "answer", alone.copy().setCode(part.getCode()).setValue(part.getValue())));
        resources.addNext("answer", alone);
      } else {
        resources.add(resource.getIdPart(), resource);
      }
    }
    return resources;
  }

  private static Condition concern(String need, Collection<Statement> evidence, NeedTables tables) {
    boolean isSafety =
        need.equals(SdohDomains.UNSPECIFIED)
            && evidence.stream().anyMatch(each -> tables.answers().isRestricted(each.topic()));
    Condition concern =
        new Condition()
            .setSubject(Feedback.patient())
            .setClinicalStatus(
                Fhir.concept("http://terminology.hl7.org/CodeSystem/condition-clinical", "active"))
            .addCategory(
                Fhir.concept(
                    "http://hl7.org/fhir/us/core/CodeSystem/condition-category", "health-concern"))
            .addCategory(Fhir.concept(Feedback.SDOH_CODES, need))
            .setCode(
                new CodeableConcept().setText(isSafety ? PERSONAL_SAFETY : SdohDomains.name(need)));
    evidence.forEach(
        each -> SecurityLabels.add(concern, SecurityLabels.restricting(each.labels())));
    return concern;
  }
}
