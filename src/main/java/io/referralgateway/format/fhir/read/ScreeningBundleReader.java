package io.referralgateway.format.fhir.read;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.clinical.QuestionnaireAnswers;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedTables;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Reads a screening that comes without a referral: a QuestionnaireResponse, or its answers as
 * Observations.
 */
public final class ScreeningBundleReader {

  private ScreeningBundleReader() {}

  /** A request that lacks its Task must not pass for a screening. */
  public static boolean reads(IncomingBundle incoming, NeedTables tables) {
    return !incoming.hasTask()
        && incoming.all(ServiceRequest.class).isEmpty()
        && (!incoming.all(QuestionnaireResponse.class).isEmpty()
            || incoming.all(Observation.class).stream().anyMatch(tables::isScreening));
  }

  public static ReferralEvent read(
      IncomingBundle incoming, Partner sender, NeedTables tables, Remarks remarks) {
    List<QuestionnaireResponse> responses = incoming.all(QuestionnaireResponse.class);
    if (!responses.stream().allMatch(QuestionnaireAnswers::isCompleted)) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "QuestionnaireResponse.status",
          "only a screening that is completed or amended is taken");
    }
    List<Resource> answers =
        Stream.<Resource>concat(responses.stream(), incoming.all(Observation.class).stream())
            .toList();
    Patient patient = patientOf(answers, incoming, sender);
    ModifierCheck.refuse(patient);
    ResourceImporter importer = new ResourceImporter(incoming, sender, false, remarks);
    ResourceSet resources = importer.resources();
    ServiceRequest request = new ServiceRequest();
    resources.add(Content.REQUEST_ID, request);
    request.setSubject(importer.add(Content.PATIENT_ID, patient));
    SecurityLabels.add(request, incoming.labels());
    Stream.concat(answers.stream(), incoming.all(Consent.class).stream())
        .forEach(
            each ->
                request.addSupportingInfo(
                    resources.addNext(
                        "sent",
                        importer.alone(
                            each,
                            link ->
                                incoming
                                    .fetch(link, Patient.class)
                                    .filter(patient::equals)
                                    .isPresent()))));
    return new ReferralEvent.Screened(Content.of(resources));
  }

  private static Patient patientOf(
      List<Resource> answers, IncomingBundle incoming, Partner sender) {
    List<Patient> patients =
        answers.stream()
            .map(
                answer ->
                    ElementWalker.all(answer, Reference.class, "subject").stream()
                        .flatMap(link -> incoming.fetch(link, Patient.class).stream())
                        .filter(found -> found.hasName() || found.hasIdentifier())
                        .findFirst()
                        .orElseThrow(
                            () ->
                                new Refusal(
                                    Refusal.Kind.MISSING_VALUE,
                                    answer.fhirType() + ".subject",
                                    "it must be a Patient with a name or an identifier, in the"
                                        + " message or on the server of "
                                        + sender.key("fhir.read-from"))))
            .distinct()
            .toList();
    if (patients.size() > 1) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          "Bundle.entry",
          "these answers are of %d patients; send each screening in a bundle of its own"
              .formatted(patients.size()));
    }
    return patients.get(0);
  }
}
