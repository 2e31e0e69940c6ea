package io.referralgateway.channel.hl7v2;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.flow.intake.PassedOverCounter;
import io.referralgateway.referral.Step;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.message.PassedOverStore;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

/** A hospital's feed, of which a few orders are referrals. */
class FeedTest extends GatewayWithAccounts {
  @Autowired PassedOverCounter counter;
  @Autowired PassedOverStore counts;

  private final Ref ref = Ref.order("centre");

  private Ref about(String type, String... more) {
    return ref.with("MSH-9", type).without("ORC").without("OBR").without("DG1").plus(more);
  }

  private Ref control(String code) {
    return about("ORM^O01", "ORC|" + code + "|" + ref.number + "^EHR");
  }

  private long stored() {
    return DATABASE.count("message WHERE partner = 'feed'");
  }

  private ServiceRequest request() {
    return referral(ref).request().content().open().only(ServiceRequest.class);
  }

  private String content(Ref order) {
    return referral(order).request().content().json();
  }

  @Test
  void anOrderIsChangedHeldReleasedAndDiscontinuedUnderOneControlId() {
    GATEWAY.refer(ref);
    GATEWAY.refer(control("HD").with("ORC-16", "^In hospital"));
    assertThat(request().getStatus().toCode()).isEqualTo("on-hold");
    assertThat(content(ref)).contains("On hold because: In hospital", "R73.03", "Walking group");
    GATEWAY.refer(ref.with("ORC-1", "XO").plus("NTE|1||Uses a cane"));
    GATEWAY.refer(control("XO").with("ORC-7", "^^^^^S").plus("NTE|1||Mornings only"));
    assertThat(List.of(request().getStatus().toCode(), request().getPriority().toCode()))
        .containsExactly("on-hold", "stat");
    GATEWAY.refer(control("RL"));
    assertThat(request().getStatus().toCode()).isEqualTo("active");
    assertThat(content(ref))
        .contains("Uses a cane", "Mornings only", "R73.03")
        .doesNotContain("In hospital");
    GATEWAY.refer(ref);
    GATEWAY.refer(control("DC").plus("NTE|1||Has moved"));
    assertThat(referral(ref).history())
        .filteredOn(step -> step.kind() == Step.Kind.CHANGED)
        .hasSize(4);
    assertThat(referral(ref).lastStep().reason()).isEqualTo("Has moved");
  }

  @Test
  void eachOfSeveralOrdersHasOnlyItsOwnAndTheOthersAreNotStored() {
    Ref second = Ref.numbered(ref.number + "B");
    Ref all =
        about("ORM^O01", "DG1|1||^Of the visit")
            .plus(ref.line("L" + ref.number, "HIV1^Consult for a screen"))
            .plus("DG1|1||^Of the screen", "NTE|1||Of the screen")
            .plus(ref.line(ref.number, "REF42^Walking group"))
            .plus(
                "DG1|1||^Of the first",
                "OBR|2|" + ref.number + "^EHR||CBC^Of the screen's line",
                "OBX|1|ST|Q^Of the screen||yes")
            .plus(ref.line(second.number, "0043^Food box"))
            .plus("OBX|1|ST|Q^Of the second||yes", "AL1|1||^Penicillin");
    long before = stored();
    assertThat(GATEWAY.refer(all).segments("MSA")).hasSize(1);
    GATEWAY.refer(all);
    assertThat(stored() - before).isEqualTo(2);
    assertThat(content(ref))
        .contains("Of the first", "Penicillin")
        .doesNotContain("Of the s", "Of the visit");
    assertThat(content(second))
        .contains("Of the second", "Penicillin", "Food box")
        .doesNotContain("Of the first", "Of the screen");
    assertThat(messages.body(referral(ref).id()).orElseThrow().text()).doesNotContain("Of the s");
    assertThat(messages.remarks(referral(ref).id()))
        .anyMatch(line -> line.startsWith("DG1: it stands before"));
  }

  @Test
  void oneRefusedOrderFailsTheAnswerAndLosesNoOther() {
    Ref all = ref.plus("ORC|NW|B" + ref.number + "|||CM", "OBR|1|||REF42");
    Hl7 answer = GATEWAY.send(all);
    assertThat(answer.get("MSA-1")).isEqualTo("AE");
    assertThat(answer.get("MSA-3")).startsWith("ORC-5: in order 2 of 2");
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
  }

  @Test
  void severalOrdersGetOneApplicationAcknowledgement() {
    Ref all =
        ref.plus(ref.line("B" + ref.number, "REF42")).with("MSH-15", "AL").with("MSH-16", "AL");
    assertThat(GATEWAY.send(all).get("MSA-1")).isEqualTo("CA");
    assertThat(
            Stream.of(ref, Ref.numbered("B" + ref.number))
                .flatMap(each -> deliveries(each).stream()))
        .filteredOn(each -> each.kind() == Delivery.Kind.REPLY)
        .hasSize(1);
  }

  @Test
  void withoutAListAnotherOrderBesideAReferralWaitsForAPerson() {
    Ref omg =
        about("OMG^O19")
            .with("MSH-4", "ORDERS")
            .with("MSH-12", "2.5.1")
            .plus(ref.line(ref.number, "W^Referral to walk"))
            .plus(ref.line("L" + ref.number, "CBC^Blood count"));
    GATEWAY.refer(omg);
    assertThat(content(ref)).doesNotContain("Blood count");
    assertThat(refusedMessages())
        .anyMatch(
            row ->
                row.controlId().equals("C-" + ref.number)
                    && row.reason().contains("is no referral"));
  }

  @Test
  void otherTrafficIsAcknowledgedAndCountedButNotStored() {
    long before = stored();
    String code = "P" + ref.number;
    Ref consult = ref.with("OBR-4", code + "^SURGICAL PATHOLOGY CONSULT <b>");
    Stream.of(
            consult,
            consult.with("ORC-1", "CA"),
            control("CA"),
            consult.with("MSH-9", "ORU^R01").plus("PID|2||other", "OBR|1|7||CBC"),
            about("MDM^T02", "TXA|1|DS"),
            about("ADT^A01"),
            about("ADT^A08").with("PID-7", "never"),
            about("SIU^S12", "SCH|1"),
            about("DFT^P03").with("MSH-12", "2.1"),
            consult.with("MSH-16", "AL"))
        .forEach(GATEWAY::refer);
    assertThat(GATEWAY.send(consult.with("MSH-15", "AL").with("MSH-16", "AL")).get("MSA-1"))
        .isEqualTo("CA");
    assertThat(stored()).isEqualTo(before);
    counter.save();
    Waiting.until(
        () ->
            counts.of("feed").stream()
                .filter(count -> count.code().equals(code))
                .map(count -> count.type() + " " + count.count())
                .toList(),
        List.of("ORM^O01 4", "ORU^R01 1")::equals);
  }

  @Test
  void whatNamesAReferralOrComesFromAStrangerIsNotPassedOver() {
    GATEWAY.refer(ref);
    assertThat(GATEWAY.send(ref.with("ORC-1", "XO").with("OBR-4", "CBC")).get("MSA-3"))
        .contains("OBR-4", "feed.hl7v2.referral-orders");
    assertThat(GATEWAY.send(about("ADT^A08").with("MSH-4", "NOBODY")).get("MSA-1")).isEqualTo("AR");
    Ref refused = Ref.order("centre").with("PID-7", "never");
    assertThat(GATEWAY.send(refused).get("MSA-1")).isEqualTo("AE");
    assertThat(
            GATEWAY.send(refused.with("PID-7", "").with("ORC-1", "CA").without("OBR")).get("MSA-1"))
        .as("its cancellation is kept too")
        .isEqualTo("AE");
  }

  @Test
  void anAdtUpdatesEachOpenReferralWithOnlyWhatIsNew() {
    Ref other =
        Ref.to("centre").with("MSH-4", "FEED").with("PID-3", "MRN-" + ref.number + "^^^CLINIC^MR");
    GATEWAY.refer(
        ref.with("PID-13", "(937)555-0142").with("PID-14", "937-555-0100").with("PID-15", "en"));
    GATEWAY.refer(other.with("PID-13", "937-555-0142"));
    Ref adt = about("ADT^A08", "DG1|1||F32.9^Depression^I10").with("PID-11", "");
    GATEWAY.refer(
        adt.with("PID-13", "^PRN^PH^^^937^5550142")
            .with("PID-30", "N")
            .with("PID-5", "PLANTEDPATIENT^TESS"));
    assertThat(List.of(referral(ref), referral(other)))
        .allMatch(referral -> referral.history().size() == 1);

    GATEWAY.refer(
        adt.with("MSH-7", "20260303")
            .with("PID-13", "937-555-0177")
            .with("PID-15", "es")
            .with("PID-5", "Newname^Tess")
            .with("PID-9", Ref.SURNAME + "^Tess"));
    GATEWAY.refer(adt.with("MSH-7", "20260302120000").with("PID-13", "937-555-0111"));
    GATEWAY.refer(control("HD"));
    assertThat(content(ref))
        .contains("555-0177", "555-0100", "5 Example Street", "Newname", "\"es\"", "R73.03")
        .doesNotContain("555-0142", "555-0111", "F32.9", "\"en\"");
    assertThat(content(other)).contains("555-0177");

    GATEWAY.refer(
        adt.with("MSH-9", "ADT^A31")
            .with("MSH-7", "20260304")
            .with("PID-14", "\"\"")
            .with("PID-29", "20260303")
            .with("PID-30", "Y"));
    assertThat(content(ref))
        .contains("\"deceasedDateTime\":\"2026-03-03\"")
        .doesNotContain("555-0100");
  }

  @ParameterizedTest
  @CsvSource({"PID-5, Other^Person", "PID-7, 19990101"})
  void anAdtWithAnotherPersonsNameOrBirthDateWaitsForAPerson(String field, String value) {
    GATEWAY.refer(ref);
    assertThat(
            GATEWAY
                .send(about("ADT^A08").with("PID-13", "937-555-0177").with(field, value))
                .get("MSA-1"))
        .isEqualTo("AE");
    assertThat(referral(ref).history()).hasSize(1);
    assertThat(refusedMessages())
        .anyMatch(
            row ->
                row.controlId().equals("C-" + ref.number)
                    && row.reason().contains("another name or birth date"));
  }

  @Test
  void inAMailAnAdtWaitsForAPersonAndALoneOrderIsAnsweredWithAResult() {
    Ref order = ref.with("OBR-4", "W^Referral to walk");
    DIRECT.ehr.deliver(Order360x.file("order.hl7", order.text()));
    DIRECT.ehr.deliver(
        Order360x.file(
            "adt" + ref.number + ".hl7", about("ADT^A08").with("PID-13", "937-555-0177").text()));
    assertThat(refusedMessages())
        .anyMatch(row -> row.reason().contains("adt" + ref.number + ".hl7 (a v2 ADT)"));
    GATEWAY.report(
        "centre",
        GatewayClient.update(
            RECIPIENT.awaitBundle(ref.number, 1), Task.TaskStatus.COMPLETED, "7.0"));
    assertThat(
            new Hl7(DIRECT.ehr.confirm(ref, 1).enclosures().get(0).content().text()).get("OBR-25"))
        .isEqualTo("F");
  }

  @Test
  void thePartnersPageCountsWhatWasPassedOver() {
    Ref lab = about("ORM^O01").plus(ref.line("L-" + ref.number, "ZZ9^Walking <b>club</b>"));
    GATEWAY.refer(lab);
    counter.save();
    assertThat(operator().get("/console/partners/feed").page().select("tr").eachText())
        .anySatisfy(row -> assertThat(row).contains("ORM", "ZZ9", "Walking <b>club</b>"));
  }
}
