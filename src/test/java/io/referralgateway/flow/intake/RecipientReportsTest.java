package io.referralgateway.flow.intake;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** What a recipient reports reaches the referrer as what it is: once, whole, and saying no more. */
class RecipientReportsTest extends RunningGateway {
  private static final String BALLOT = "bser-2.0.0-ballot";

  private final Ref ref = Ref.to("to-v2");

  private List<String> notes() {
    return referral(ref).history().stream().flatMap(step -> step.notes().stream()).toList();
  }

  private void answerOn(String day, String... notes) {
    GATEWAY.refer(
        ref.answer("TO-V2", "accepted")
            .with("MSH-7", day + "090000")
            .plus(Arrays.stream(notes).map(note -> "NTE|1||" + note).toArray(String[]::new)));
  }

  private Task statusAt(int nth) {
    return Resources.one(RECIPIENT.awaitBundle(ref.number, nth), Task.class);
  }

  @Test
  void theSameWordsInAnRriOfAnotherDayAreAnotherNoteUnlessAllAreRepeated() {
    GATEWAY.refer(ref);
    answerOn("20260303", "No answer");
    answerOn("20260303", "No answer");
    answerOn("20260305", "No answer");
    answerOn("20260306", "No answer", "No answer");
    answerOn("20260309", "No answer", "No answer", "Reached her");

    assertThat(notes()).containsExactly("No answer", "No answer", "Reached her");
  }

  @Test
  void onlyAVisitThatWasHeldIsEventCompleted() {
    GATEWAY.report("from-ballot", FhirBundles.referral(ref, BALLOT));
    GATEWAY.refer(ref.answer("TO-V2", "in-progress"));
    Bundle started = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(PublishedGuideValidator.of(BALLOT).errors(started)).isEmpty();
    assertThat(Fhir.json(statusAt(1).copy().setStatusReason(null)))
        .contains("\"businessStatus\":{\"text\":\"in progress\"}");

    Ref seen = Ref.to("to-ballot");
    GATEWAY.report("from-ballot", FhirBundles.referral(seen, BALLOT));
    Bundle request = RECIPIENT.awaitBundle(seen.number, 1);
    Stream.of(null, "5.1.4", "5.1.4", "5.1.1", null)
        .forEach(
            code ->
                GATEWAY.report(
                    "to-ballot", GatewayClient.update(request, TaskStatus.INPROGRESS, code)));

    assertThat(RECIPIENT.awaitCalls(seen.number, 5).stream().skip(1))
        .map(
            call ->
                Resources.one(call.bundle(), Task.class)
                    .getBusinessStatus()
                    .getCodingFirstRep()
                    .getCode())
        .containsExactly(null, "5.1.4", "5.1.1", null);
  }

  @Test
  void aResultThatAnRriRetractsIsNoLongerGivenAsAFact() {
    GATEWAY.report("from-ballot", FhirBundles.referral(ref, BALLOT));
    for (String status : List.of("F", "W")) {
      GATEWAY.refer(
          ref.answer("TO-V2", "accepted").plus("OBR|1", "OBX|1|NM|X^Classes||12||||||" + status));
    }

    assertThat(Resources.all(RECIPIENT.awaitBundle(ref.number, 2), Observation.class))
        .filteredOn(result -> Fhir.words(result.getCode()).equals("Classes"))
        .map(Observation::getStatus)
        .containsOnly(Observation.ObservationStatus.ENTEREDINERROR);
  }

  @Test
  void aCorrectedReportSaysSo() {
    Ref sent = Ref.any();
    Bundle update = GatewayClient.update(delivered(sent), TaskStatus.COMPLETED, "7.0");
    Task task = Resources.one(update, Task.class);
    DiagnosticReport report =
        new DiagnosticReport()
            .setStatus(DiagnosticReport.DiagnosticReportStatus.CORRECTED)
            .setSubject(task.getFor())
            .setConclusion("Ten classes")
            .addPresentedForm(
                new Attachment().setContentType("application/pdf").setData(Order360x.PDF.bytes()));
    task.addOutput()
        .setType(Feedback.resultingActivity())
        .setValue(FhirBundles.add(update, report));

    GATEWAY.report("centre", update);

    Hl7 rri = CLINIC.awaitStatus(sent.number, "completed");
    assertThat(rri.notes()).contains("Ten classes (corrected)");
    assertThat(rri.get("OBX-11")).isIn("A", "B", "C");
  }

  @Test
  void anEntryBesideTheTaskGoesOnIfItIsBasedOnTheRequestAndIsReportedIfNot() {
    Ref sent = Ref.any();
    Bundle update = GatewayClient.update(delivered(sent), TaskStatus.ACCEPTED, "3.0");
    Task task = Resources.one(update, Task.class);
    FhirBundles.add(update, FhirBundles.minutes(task.getFor(), 150).addBasedOn(task.getFocus()));
    FhirBundles.add(update, FhirBundles.minutes(task.getFor(), 999));

    GATEWAY.report("centre", update);

    assertThat(CLINIC.awaitStatus(sent.number, "accepted").segments("OBX"))
        .singleElement()
        .asString()
        .contains("|150|");
    assertThat(messages.remarks(referral(sent).id()))
        .anyMatch(
            remark -> remark.contains("neither an output of the Task nor based on its request"));
  }

  @Test
  void anAppointmentsPeopleGoFromAnSiuToAnSiuAndIntoWords() {
    Order360x order = new Order360x(Ref.to("by-order"), "ORDERS");
    Order360x answers = new Order360x(order.ref(), "BY-ORDER");
    GATEWAY.send(order.omg().replace("|ORDERS|||", "|ORDERS||BY-ORDER|").getBytes(UTF_8));
    CLINIC.awaitMessages(order.ref().number, 1);
    String siu =
        answers
                .siu("S12", "20260401100000-0400")
                .replace(
                    "57133-1^^LN" + "|".repeat(11),
                    "57133-1^^LN" + "|".repeat(10) + "^O\\T\\Desk^Robin|555-0100")
            + "AIP|1|A|^Heartwell^Lee|^Cardiologist\r";

    assertThat(GATEWAY.send(siu.getBytes(UTF_8)).get("MSA-1")).isEqualTo("AA");

    Hl7 told = CLINIC.awaitMessages(order.ref().number, 2).get(1);
    assertThat(Stream.of("SCH-16", "SCH-17", "SCH-20", "AIP-3", "AIP-4").map(told::get))
        .containsExactly(
            "^O\\T\\Desk^Robin",
            "555-0100",
            "^Example Cardiology",
            "^Heartwell^Lee",
            "^Cardiologist");
    assertThat(told.notes())
        .contains("With: Lee Heartwell (Cardiologist)", "Contact: Robin O\\T\\Desk (555-0100)");
  }
}
