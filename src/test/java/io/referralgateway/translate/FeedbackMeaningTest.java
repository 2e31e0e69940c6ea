package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.read.FeedbackReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.StatusReader;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.time.Instant;
import java.util.List;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Type;
import org.junit.jupiter.api.Test;

/** What a recipient reports keeps its meaning on the way back. */
class FeedbackMeaningTest {
  private final Ref ref = Ref.any();
  private final FhirReferral sent = new FhirReferral();

  /** The RRI that a v2 referrer gets when the recipient's Task has this output. */
  private String rri(Resource output) {
    sent.patient.addIdentifier().setValue("MRN-" + ref.number);
    sent.task
        .setStatus(Task.TaskStatus.INPROGRESS)
        .addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(FhirReferral.link(output));
    Referral referral = new Outputs(ref.text()).referral();
    Remarks remarks = new Remarks();
    IncomingBundle incoming = new IncomingBundle(Fhir.parseOrRefuse(sent.json()));
    ReferralEvent.StatusReported report =
        FeedbackReader.complete(
            StatusReader.read(incoming), incoming, Outputs.partner("ref"), referral, remarks);
    return Er7Codec.encode(
        new V2Writer(
                ReportMerger.apply(referral, report, Instant.now()),
                Outputs.CLINIC,
                Outputs.partner("ref"),
                Outputs.SETUP.mappings())
            .toReferrer(Er7Codec.parse(ref.text()), "1", remarks));
  }

  private Observation result(String name, Type value) {
    return ((Observation) sent.resourceOf("Observation"))
        .setCode(new CodeableConcept().setText(name))
        .setValue(value);
  }

  @Test
  void aResultHasItsComparatorRangeAndFlagInTheirFields() {
    Observation result =
        result(
            "Glucose",
            new Quantity(30).setUnit("mg/dL").setComparator(Quantity.QuantityComparator.LESS_THAN));
    result
        .addInterpretation(
            Fhir.concept(
                "http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation", "LL"))
        .addReferenceRange()
        .setText("70-99");
    assertThat(rri(result)).contains("|SN|^Glucose||<^30|mg/dL|70-99|LL|||F");
  }

  @Test
  void aFindingInSomebodyElseIsNoResultOfThePatients() {
    RelatedPerson aunt =
        ((RelatedPerson) sent.resourceOf("RelatedPerson"))
            .setName(List.of(new HumanName().setFamily("Exampleaunt")));
    assertThat(
            rri(result("Weight", new Quantity(70).setUnit("kg")).addFocus(FhirReferral.link(aunt))))
        .contains("Weight (of Exampleaunt, not of the patient): 70 kg")
        .doesNotContain("|NM|");
  }

  @Test
  void aWithdrawnReportTakesBackItsFileAndItsResults() {
    DiagnosticReport report =
        ((DiagnosticReport) sent.resourceOf("DiagnosticReport"))
            .setStatus(DiagnosticReport.DiagnosticReportStatus.ENTEREDINERROR);
    report
        .addResult(FhirReferral.link(result("Steps", new IntegerType(900))))
        .addPresentedForm()
        .setContentType("application/pdf")
        .setData("%PDF-1".getBytes(UTF_8));
    assertThat(rri(report))
        .contains("^Steps||900||||||D", "(entered in error)")
        .doesNotContain("|ED|");
  }

  @Test
  void theGroupsAndLabelsOfAnRriReachAFhirReferrer() {
    Translated out =
        Translated.of(
            ref.with("MSH-9", "RRI^I12")
                .with("RF1-1", "A")
                .plus(
                    "ARV|1|A|ALL",
                    "OBX|1|ST|^Site|1|Heel",
                    "OBX|2|ST|^Site|2|Elbow",
                    "OBX|3|NM|^Depth|2|3",
                    "OBX|4|NM|^Depth|1|9")
                .bytes(),
            "pa-1.0.1");
    assertThat(out.all(Observation.class))
        .allMatch(result -> result.getMeta().hasSecurity())
        .map(
            result ->
                ValueWords.PLAIN.of(result.getValue()) + " " + result.getNoteFirstRep().getText())
        .containsExactly(
            "Heel Part of: Group 1",
            "Elbow Part of: Group 2",
            "3 Part of: Group 2",
            "9 Part of: Group 1");
    assertThat(out.remarks()).contains("not mapped: DG1");
  }

  @Test
  void aValueThatIsCorrectedBackIsNewsAndARepeatOfAllValuesIsNot() {
    Referral referral = new Outputs(ref.text()).referral();
    for (List<Integer> values :
        List.of(List.of(180), List.of(185), List.of(180, 185), List.of(180))) {
      List<Observation> results =
          values.stream()
              .map(
                  value ->
                      new Observation()
                          .setStatus(Observation.ObservationStatus.CORRECTED)
                          .setCode(new CodeableConcept().setText("Weight"))
                          .setValue(new Quantity(value)))
              .toList();
      referral =
          ReportMerger.apply(
              referral,
              new ReferralEvent.StatusReported(
                  referral.id(),
                  null,
                  sent.patient,
                  State.IN_PROGRESS,
                  false,
                  null,
                  List.of(),
                  Feedback.of(results),
                  Visit.NONE,
                  null,
                  ""),
              Instant.now());
    }

    assertThat(Feedback.asNowKnown(referral).values().stream().flatMap(List::stream).toList())
        .map(Resource::getIdPart)
        .hasSize(3)
        .doesNotHaveDuplicates();
  }
}
