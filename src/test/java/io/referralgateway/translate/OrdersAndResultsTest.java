package io.referralgateway.translate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HL7Exception;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.AbstractGroup;
import ca.uhn.hl7v2.model.Group;
import ca.uhn.hl7v2.model.Message;
import ca.uhn.hl7v2.model.Structure;
import io.referralgateway.config.Setup;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Shared;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.stream.Stream;
import org.apache.pdfbox.Loader;
import org.apache.pdfbox.pdmodel.PDDocument;
import org.apache.pdfbox.text.PDFTextStripper;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What is read from an order, and what is written for a partner that has only orders and results.
 */
class OrdersAndResultsTest {
  private static final Instant NOW = Instant.parse("2026-03-02T15:15:00Z");
  private static final HapiContext HAPI = new DefaultHapiContext();

  @TempDir Path folder;

  private final Ref order = Ref.order("centre");

  private Setup setup(String referrer, String recipient) throws IOException {
    return Setup.load(
        Files.writeString(
            folder.resolve("gateway.yml"),
            """
            gateway:
              mappings-dir: '%s'
              partners:
                feed: {name: Feed, time-zone: America/New_York, refers-to: [centre], hl7v2: {facility: FEED, referral-orders: [REF42, REF43], %s}}
                centre: {name: Example Centre, phone: 937-555-0120, hl7v2: {facility: CENTRE, send-to: 'mllp://127.0.0.1:1', %s}}
            """
                .formatted(
                    Files.createDirectories(folder.resolve("mappings")), referrer, recipient)));
  }

  private static Referral open(Setup setup, Ref ref) {
    ReferralEvent.Requested asked =
        (ReferralEvent.Requested)
            new Preview(setup, null, partner(setup, "centre"))
                .read(ref.bytes(), new Remarks())
                .event();
    return Referral.open("fixed", "feed", "centre", asked.placerId(), asked.request(), NOW);
  }

  private static Partner partner(Setup setup, String id) {
    return setup.directory().byId(id).orElseThrow();
  }

  private static Hl7 told(Setup setup, Referral referral) {
    return new Hl7(
        Er7Codec.encode(
            new V2Writer(
                    referral, partner(setup, "feed"), partner(setup, "centre"), setup.mappings())
                .toReferrer(
                    Er7Codec.parse(referral.request().referrerView()), "1", new Remarks())));
  }

  private static Referral completed(Referral referral, String note) {
    return referral
        .reported(
            State.SCHEDULED,
            null,
            List.of("First class on Monday"),
            Feedback.NONE,
            Visit.NONE,
            NOW.plusSeconds(3600))
        .reported(
            State.COMPLETED,
            null,
            List.of(note),
            Feedback.of(
                List.of(
                    Feedback.outcome(new CodeableConcept().setText("Need met")),
                    AttachedDocuments.document(
                        "letter.pdf",
                        "application/pdf",
                        Order360x.PDF.bytes(),
                        new CodeableConcept()))),
            Visit.NONE,
            NOW.plusSeconds(86_400));
  }

  /**
   * HAPI's structure for that version has a place for every segment, and every segment that it
   * requires is there.
   */
  private static Message typed(Hl7 written, String structure) throws HL7Exception {
    Message message = HAPI.getPipeParser().parse(written.text());
    assertThat(message.getClass().getName())
        .endsWith(".v" + written.get("MSH-12").replace(".", "") + ".message." + structure);
    requireStandard(message);
    assertThat(message.encode().lines().map(line -> line.substring(0, 3)))
        .containsExactlyElementsOf(
            written.text().lines().map(line -> line.substring(0, 3)).toList());
    return message;
  }

  private static void requireStandard(Group group) throws HL7Exception {
    assertThat(((AbstractGroup) group).getNonStandardNames()).as(group.getName()).isEmpty();
    for (String name : group.getNames()) {
      Structure[] all = group.getAll(name);
      // HAPI has the choices for an order's detail as if each were required.
      if (group.isRequired(name) && name.matches("MSH|EVN|PID|PV1|ORC|OBR|TXA|OBX")) {
        assertThat(all).as(name).isNotEmpty();
      }
      for (Structure each : all) {
        if (each instanceof Group inner) {
          requireStandard(inner);
        }
      }
    }
  }

  static Stream<Arguments> forms() {
    return Stream.of("2.2", "2.3", "2.3.1", "2.4", "2.5", "2.5.1")
        .flatMap(
            version ->
                Stream.of("ORU_R01", "MDM_T02", "ORM_O01")
                    .map(structure -> Arguments.of(version, structure)));
  }

  @ParameterizedTest
  @MethodSource("forms")
  void eachResultHasItsVersionsStructureAndTheWholeStory(String version, String structure)
      throws Exception {
    Setup setup = setup("reports-as: " + structure.substring(0, 3), "");
    Referral made = open(setup, order.with("MSH-12", version));
    Hl7 result = told(setup, completed(made, "Twelve classes | attended\nShe walks daily"));
    boolean document = structure.startsWith("MDM");
    typed(result, structure);
    typed(
        told(
            setup,
            made.reported(State.DECLINED, "No places", List.of(), Feedback.NONE, Visit.NONE, NOW)),
        structure);
    assertThat(result.get("MSH-12")).isEqualTo(document && version.equals("2.2") ? "2.3" : version);
    assertThat(
            Stream.of(
                    "PID-3",
                    "PV1-19",
                    document ? "TXA-14" : "OBR-2",
                    document ? "TXA-17" : "OBR-25")
                .map(result::get))
        .containsExactly(
            "MRN-" + order.number + "^^^CLINIC^MR",
            "V-7^^^FEED",
            order.number + "^EHR",
            document ? "AU" : "F");
    boolean hasFile = !document && !version.equals("2.2");
    assertThat(result.text().contains("^PDF^Base64^")).isEqualTo(hasFile);
    assertThat(result.story())
        .isEqualTo(
            """
            Status: Completed.
            Service: Walking group
            Recipient: Example Centre, phone 937-555-0120
            History, the oldest first:
            2026-03-02 10:15 EST: The referral was made.
            2026-03-02 11:15 EST: An appointment is scheduled.
            - First class on Monday
            2026-03-03 10:15 EST: Completed.
            - Twelve classes \\F\\ attended
              She walks daily
            - Outcome: Need met
            - Attached document: letter.pdf\
            """
                + (hasFile
                    ? ""
                    : "\n- That file cannot go with this report. Ask the recipient for it."));
  }

  @ParameterizedTest
  @EnumSource(State.class)
  void onlyACompletedReferralIsFinal(State state) throws IOException {
    Setup setup = setup("", "");
    Hl7 result =
        told(
            setup,
            open(setup, order)
                .reported(state, "The reason", List.of(), Feedback.NONE, Visit.NONE, NOW));
    assertThat(result.get("OBR-25"))
        .isEqualTo(state == State.COMPLETED ? "F" : LifeCycle.isFinal(state) ? "X" : "P");
    assertThat(result.get("OBX-5")).contains("The reason");
  }

  @Test
  void aReferrerThatSentARefMayGetResultsToo() throws Exception {
    Setup setup = setup("reports-as: oru", "");
    Ref ref = Ref.to("centre").with("MSH-4", "FEED");
    Hl7 result = told(setup, completed(open(setup, ref), "Done"));
    typed(result, "ORU_R01");
    assertThat(Stream.of("ORC-2", "OBR-2", "OBR-4.1").map(result::get))
        .containsExactly(ref.number, ref.number, "57133-1");
  }

  @Test
  void aResultRepeatsWhatCameThoughRulesHaveChangedIt() throws IOException {
    Files.writeString(
        Files.createDirectories(folder.resolve("mappings/feed")).resolve("fields.csv"),
"""
direction,field,action,value
in,OBR-4,set,WALK^Walking
in,PID-3.4,set,OTHER
out,MSH-9.2,set,R03
""");
    Setup setup = setup("", "");
    Referral referral = open(setup, order);
    assertThat(referral.request().content().json()).contains("WALK", "OTHER");
    assertThat(Stream.of("OBR-4", "PID-3.4", "MSH-9").map(told(setup, referral)::get))
        .containsExactly("REF42^Walking group", "CLINIC", "ORU^R03");
  }

  @Test
  void anOrderWithTwoServicesIsOneReferralAndEachGetsItsResult() throws Exception {
    Setup setup = setup("", "");
    Referral referral = open(setup, order.plus("OBR|2|" + order.number + "^EHR||REF43^Food box"));
    assertThat(referral.request().content().open().only(ServiceRequest.class).getOrderDetail())
        .map(Fhir::words)
        .containsExactly("Food box");
    Hl7 result = told(setup, completed(referral, "Done"));
    typed(result, "ORU_R01");
    assertThat(result.segments("OBR")).hasSize(2).allMatch(obr -> obr.endsWith("|F"));
    assertThat(result.story()).containsOnlyOnce("Done").endsWith("first service.");
  }

  @Test
  void aRulesDefaultDoesNotUndoWhatAnAdtLeavesBlank() throws IOException {
    Files.writeString(
        Files.createDirectories(folder.resolve("mappings/feed")).resolve("fields.csv"),
        "direction,field,action,value\nin,PID-15,default,en\n");
    Setup setup = setup("", "");
    Request spanish = open(setup, order.with("PID-15", "es")).request();
    ReferralEvent adt =
        new Preview(setup, null, partner(setup, "centre"))
            .read(order.with("MSH-9", "ADT^A08").bytes(), new Remarks())
            .event();
    assertThat(((ReferralEvent.PatientUpdated) adt).amendment().apply(spanish)).isEqualTo(spanish);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "hl7v2: {facility: A, referral-orders: [REF42^Walking]}; hl7v2.referral-orders: each must"
            + " be the code",
        "hl7v2: {facility: A, messages: orm, version: '2.7'}; later versions have no ORM",
        "direct: {address: a@a.example, send-to: 'smtp://127.0.0.1'}; direct.send-to: must be the"
            + " https URL",
        "direct: {address: a@a.example, relay: absent}; direct.relay: there is no partner",
        "direct: {address: a@a.example, facility-type: clinic}; direct.facility-type: must be"
            + " written as OID|code"
      })
  void aFaultySettingIsNamed(String keys, String fault) throws IOException {
    Path file =
        Files.writeString(
            folder.resolve("faulty.yml"),
            "gateway: {direct.xdr.address: b@b.example, partners.a: {name: A, " + keys + "}}");
    assertThatThrownBy(() -> Setup.load(file)).hasMessageContaining(fault);
  }

  @Test
  void aPdfHasTheStoryAndTextGoesTooWhereItsFontFails() throws Exception {
    Setup setup = setup("reports-as: mdm, reports-in-pdf: true", "");
    Hl7 result =
        told(
            setup,
            completed(open(setup, order), "Đã hoàn thành. " + "A long line goes on. ".repeat(400)));
    typed(result, "MDM_T02");
    assertThat(result.story()).isEmpty();
    assertThat(result.segments("OBX")).hasSize(2);
    try (PDDocument pdf = Loader.loadPDF(Base64.getDecoder().decode(result.get("OBX-5.5")))) {
      assertThat(new PDFTextStripper().getText(pdf))
          .contains("Tess", "Page 3 of 3", "Đã hoàn thành", "Outcome: Need met");
    }
    assertThat(told(setup, completed(open(setup, order), "已完成")).story()).contains("已完成");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.3", "2.3.1", "2.4", "2.5", "2.5.1"})
  void anOrderForARecipientHasItsVersionsStructure(String version) throws Exception {
    Setup setup = setup("", "messages: orm, version: '" + version + "'");
    Ref ref =
        Ref.to("centre")
            .with("MSH-4", "FEED")
            .with("RF1-2", "S")
            .plus(
                "NK1|1|Relative^Bo|||937-555-0199",
                "IN1|1|P||Plan",
                "AL1|1||^Penicillin",
                "OBX|1|NM|29463-7^Weight^LN||70|kg|||||F",
                "PV1|1",
                "NTE|1||Mornings");
    Hl7 sent =
        new Hl7(new Preview(setup, null, partner(setup, "centre")).translate(ref.bytes()).text());
    typed(sent, "ORM_O01");
    assertThat(Stream.of("ORC-1", "ORC-2", "ORC-7", "OBR-5").map(sent::get))
        .containsExactly("NW", ref.number + "^FEED", "^^^20260302^^S", "S");
    assertThat(sent.text()).contains("555-0199", "Penicillin", "Mornings", "Feed");
  }

  @ParameterizedTest
  @CsvSource({
    "ORC-7, ^^^20260401^20260501^A, asap, true",
    "OBR-27, ^^^20260401^20260501^S, stat, true",
    "OBR-5, S, stat, false"
  })
  void timingAndUrgencyComeFromTheOlderFields(
      String field, String value, String priority, boolean dated) throws IOException {
    ServiceRequest request =
        open(setup("", ""), order.with("MSH-12", "2.2").with("ORC-7", "^^^^^R").with(field, value))
            .request()
            .content()
            .open()
            .only(ServiceRequest.class);
    assertThat(request.getPriority().toCode()).isEqualTo(priority);
    assertThat(ValueWords.PLAIN.of(request.getOccurrence()))
        .isEqualTo(dated ? "2026-04-01 to 2026-05-01" : "");
  }

  @Test
  void anAnswerArrivesWithItsQuestionAndAsGiven() throws IOException {
    ResourceSet content =
        open(
                setup("", ""),
                order
                    .with("ORC-7", "12^BID^W6")
                    .plus(
                        "OBX|1|ST|Q1^May we leave a message?||No",
                        "OBX|2|CE|Q2^Best time||AM^Mornings||||||O"))
            .request()
            .content()
            .open();
    assertThat(content.all(Observation.class))
        .map(answer -> StatementReader.alone(answer).words(Statement.Aspect.CODE))
        .containsExactly("May we leave a message?: No", "Best time: Mornings");
    assertThat(content.only(ServiceRequest.class).getNoteFirstRep().getText())
        .isEqualTo("Asked for: quantity 12; BID; for 6 weeks");
  }

  @Test
  void translateAndSiteTestsGoByOrderAndShowAResult() throws IOException {
    setup("", "messages: orm");
    Path file =
        Files.writeString(
            folder.resolve("a.hl7"),
            order.plus(order.line("L1", "CBC")).plus(order.line("B1", "REF43^Food box")).text());
    Path config = folder.resolve("gateway.yml");
    assertThat(CommandRun.of("translate", file, "--to", "centre", "--config", config).out())
        .contains("Walking group", "Food box")
        .doesNotContain("CBC");
    assertThat(
            CommandRun.of(
                    "translate",
                    file,
                    "--to",
                    "centre",
                    "--config",
                    config,
                    "--status",
                    "declined",
                    "--explain")
                .out())
        .containsPattern("PV1-19\\tV-7\\S*\\tPV1-19")
        .contains("OBR-25\tX");
    Path expected = Files.createFile(folder.resolve("a-2.completed.to-centre.hl7"));
    assertThat(CommandRun.of("test", folder, "--update").status()).isZero();
    assertThat(expected).content().contains("ORU^R01", "REF43^Food box", "Status: Completed.");
    assertThat(CommandRun.of("test", folder).out()).contains("1 passed");
    Files.writeString(file, order.with("OBR-4", "X^SURGICAL PATHOLOGY CONSULT").text());
    assertThat(CommandRun.of("translate", file, "--to", "centre", "--config", config).err())
        .contains("OBR-4", "count it and not store it");
  }

  @ParameterizedTest
  @CsvSource({"01, 1", "02, 1", "03, 2"})
  void publicOrdersAreReferralsOnlyByTheirCodes(String sample, int orders) throws IOException {
    byte[] bytes =
        Files.readAllBytes(Shared.path("samples/orders/microsoft-ORM-O01-" + sample + ".hl7"));
    Partner guide = Partner.unconfiguredRecipient("pa-1.0.1", PartnerSettings.Exchange.TRANSACTION);
    assertThatThrownBy(
            () ->
                new Preview(Setup.none(), null, guide)
                    .translate(new Preview(Setup.none(), null, guide).split(bytes).get(0)))
        .hasMessageContaining("no referral");
    Setup listed =
        Setup.load(
            Files.writeString(
                folder.resolve("listed.yml"),
                "gateway.partners.a: {name: A, refers-to: [b], hl7v2: {facility: GHHSFacility,"
                    + " referral-orders: [24725-4, 24590-2]}}\n"
                    + "gateway.partners.b: {name: B, hl7v2.facility: B}"));
    Preview preview = new Preview(listed, null, guide);
    assertThat(preview.split(bytes))
        .hasSize(orders)
        .allSatisfy(each -> assertThat(preview.translate(each).errors()).isEmpty());
  }
}
