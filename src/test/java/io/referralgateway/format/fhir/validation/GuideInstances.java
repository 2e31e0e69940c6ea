package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.sample.Programmes;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Procedure;

/**
 * Valid bundles that between them use every profile and slice that the gateway restates of a guide.
 */
final class GuideInstances {

  /** Every guide but pa-1.0.1, which has the profiles of pa-1.0.0. */
  static final List<String> GUIDES =
      List.of(
          "bser-1.0.0",
          "bser-2.0.0-connectathon",
          "bser-2.0.0-ballot",
          "pa-1.0.0",
          "sdoh-2.1.0",
          "sdoh-3.0.0");

  private static final Map<String, String> WITH_PROGRAMMES =
      Map.of(
          "bser-1.0.0", "first", "bser-2.0.0-connectathon", "conn", "bser-2.0.0-ballot", "ballot");

  /**
   * The ballot's section for this needs an entry that resolves, which none does in a Composition
   * that stands alone.
   */
  private static final String EDUCATION = "OBX||CWE|82589-3";

  private GuideInstances() {}

  static List<Bundle> of(String guide) {
    return guide.startsWith("sdoh-")
        ? gravity(guide)
        : Stream.concat(general(guide).stream(), useCases(guide)).toList();
  }

  private static Stream<Bundle> useCases(String guide) {
    String partner = WITH_PROGRAMMES.get(guide);
    return Stream.of("DPP", "JOINTS", "INFANT", "BP", "WEIGHT", "QUIT")
        .filter(unused -> partner != null)
        .flatMap(
            service -> {
              Ref ref = Programmes.ref(service);
              Medication drug =
                  new Medication()
                      .setStatus(Medication.MedicationStatus.ACTIVE)
                      .setCode(new CodeableConcept().setText("Patches"));
              Referral done =
                  Programmes.answered(ref, Programmes.feedback(ref), "min-ref")
                      .reported(
                          State.COMPLETED,
                          null,
                          List.of(),
                          Feedback.of(List.of(drug)),
                          Visit.NONE,
                          Instant.now());
              return Stream.of(
                  Programmes.translated(
                          Programmes.chart(service).without(EDUCATION).text(), partner)
                      .bundle(),
                  Programmes.status(done, Programmes.partner(partner)).bundle());
            });
  }

  private static List<Bundle> gravity(String guide) {
    Ref ref =
        Ref.any()
            .without("DG1")
            .with("PID-13", "555-0150")
            .plus(
                "DG1|1||Z59.41^Food insecurity^I10||2026",
                "PRD|RT||1 Example Way^^Dayton^OH|Pantry",
                "GOL|AD|20260301|1078229009^Food security^SCT",
                "CON|1|001|||||||||A||20260301",
                "NTE|1||Note");
    CodeableConcept food = Fhir.concept("http://snomed.info/sct", "710925007");
    Procedure given =
        new Procedure()
            .setStatus(Procedure.ProcedureStatus.COMPLETED)
            .setSubject(Feedback.patient())
            .setCode(food)
            .setPerformed(new DateTimeType("2026-03-05"));
    Referral done =
        Programmes.answered(ref, ref.answer("REF", "accepted"), "min-ref")
            .reported(
                State.COMPLETED,
                "Done",
                List.of(),
                Feedback.of(List.of(given, Feedback.outcome(food))),
                Visit.NONE,
                Instant.now());
    return List.of(
        Programmes.status(
                done, Partner.unconfiguredRecipient(guide, PartnerSettings.Exchange.TRANSACTION))
            .bundle(),
        Translated.of(ref.bytes(), guide).bundle());
  }

  /** A request without a use case, and the feedback on it. */
  private static List<Bundle> general(String guide) {
    String id =
        Map.of(
                "bser-1.0.0",
                "bser1",
                "bser-2.0.0-connectathon",
                "conn",
                "bser-2.0.0-ballot",
                "ballot",
                "pa-1.0.0",
                "pa")
            .get(guide);
    Ref ref =
        Ref.to("to-" + id)
            .with("PRD-3", "1 Way^^Dayton^OH")
            .with("PRD-2", "Exampledoctor^Dee^^Jr^Dr")
            .with("PID-13", "555-0150")
            .plus(
                "NTE|1||Note",
                "IN1|1|GOLD||Plan||||G7||||20260101|||HMO|Testpatient^Pat|SPO",
                "AL1|1||^Latex")
            .with("IN1-49", "M1");
    Bundle request = Translated.of(ref.bytes(), "to-" + id).bundle();
    Partner referrer = Translated.SETUP.directory().byId("from-" + id).orElseThrow();
    Request read =
        new RequestReader(new IncomingBundle(request.copy()), referrer, new Remarks())
            .request(note -> false);
    DocumentReference pdf =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(Feedback.patient());
    pdf.addContent().getAttachment().setContentType("application/pdf").setData(new byte[] {1});
    Referral done =
        Referral.open(
                UUID.randomUUID().toString(),
                referrer.id(),
                "to-" + id,
                new PlacerId(ref.number, ""),
                read,
                Instant.now())
            .withFillerId("F1")
            .reported(
                State.COMPLETED,
                null,
                List.of("Done"),
                Feedback.of(List.of(pdf, Feedback.outcome(new CodeableConcept().setText("Well")))),
                Visit.NONE,
                Instant.now());
    FhirOutput feedback =
        new StatusWriter(
                done,
                referrer,
                Translated.SETUP.directory().byId("to-" + id).orElseThrow(),
                Translated.SETUP.mappings())
            .write(
                done.id(),
                new OutgoingBundle(done.id(), Instant.now(), null),
                Translated.SETUP.validators());
    assertThat(feedback.errors()).isEmpty();
    return List.of(feedback.bundle(), request);
  }
}
