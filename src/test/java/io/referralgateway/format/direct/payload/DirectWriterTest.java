package io.referralgateway.format.direct.payload;

import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.hl7v2.DefaultHapiContext;
import ca.uhn.hl7v2.HapiContext;
import ca.uhn.hl7v2.model.v251.message.OMG_O19;
import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.partner.Oids;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.CdaSchema;
import io.referralgateway.support.Dom;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.text.AttachedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.w3c.dom.Node;

/** What a Direct recipient gets, by way of the translate command. */
class DirectWriterTest {
  private static final String CONFIG =
      """
      gateway:
        direct.hisp: {address: in@hisp.example, password: unused, imap: "imaps://127.0.0.1", smtp: "smtps://127.0.0.1"}
        partners:
          clinic: {name: Example Clinic, time-zone: UTC, identifier-system: "https://clinic.example/id", refers-to: [rehab, diet], hl7v2.facility: CLINIC}
          rehab: {name: Example Rehabilitation, direct.address: desk@rehab.example}
          diet: {name: Example Dietitian, direct: {address: desk@diet.example, payload: ccda}}
      """;

  @TempDir Path folder;

  private final Ref ref =
      Ref.any()
          .with("RF1-2", "A")
          .plus(
              "IN1|1|GOLD||Example Plan",
              "AL1|1|DA|^Penicillin||Rash",
              "OBX|1|NM|X^Steps||4000||||||F",
              "OBX|2|ED|X^Scan||^AP^PDF^Base64^JVBERi0x||||||F",
              "PV1|1|O",
              "NTE|1||Uses a cane");

  @Test
  void theOrderFitsHapisStructureAndItsFilesTravelBesideIt() throws Exception {
    MailContents contents = contents(translate(ref.bytes(), "rehab", "zip"));
    try (HapiContext hapi = new DefaultHapiContext()) {
      OMG_O19 order =
          (OMG_O19) hapi.getPipeParser().parse(contents.message().orElseThrow().content().text());
      assertThat(order.getNonStandardNames()).isEmpty();
      assertThat(
              order
                  .getPATIENT()
                  .getPID()
                  .getPatientIdentifierList(0)
                  .getAssigningAuthority()
                  .getUniversalID()
                  .getValue())
          .startsWith("2.25.");
      assertThat(order.getPATIENT().getINSURANCE().getIN1().getInsuranceCompanyName(0).encode())
          .isEqualTo("Example Plan");
      assertThat(order.getPATIENT().getAL1Reps()).isOne();
      assertThat(
              order
                  .getORDER()
                  .getORC()
                  .getOrderingProvider(0)
                  .getAssigningAuthority()
                  .getUniversalID()
                  .getValue())
          .isEqualTo(Oids.NPI);
      assertThat(order.getORDER().getTIMING().getTQ1().getPriority(0).getIdentifier().getValue())
          .isEqualTo("A");
      assertThat(order.getORDER().getDG1Reps()).isOne();
      assertThat(order.getORDER().getOBSERVATIONReps()).isOne();
    }
    assertThat(contents.others()).map(file -> file.content().text()).containsExactly("%PDF-1");
    assertThat(contents.referralIds()).map(PlacerId::value).containsExactly(ref.number);
  }

  @Test
  void theGeneratedNoteReadsBackAsTheSameReferral() throws IOException {
    CdaDocument note =
        MailContents.of(
                MailPeer.read(translate(ref.bytes(), "diet", "eml")).enclosures(),
                MailPeer.LIMITS,
                new Remarks())
            .documents()
            .get(0);
    Translated back = Translated.of(note.file().bytes(), "pa-1.0.1");
    Translated direct = Translated.of(ref.bytes(), "pa-1.0.1");
    assertThat(Resources.number(back.bundle())).isEqualTo(ref.number);
    assertThat(back.patient().getName().get(0).equalsDeep(direct.patient().getName().get(0)))
        .isTrue();
    assertThat(back.patient().getAddressFirstRep().getPostalCode()).isEqualTo("45402");
    assertThat(back.request().getPriority()).isEqualTo(ServiceRequest.ServiceRequestPriority.ASAP);
    assertThat(
            back.one(Condition.class)
                .getCode()
                .hasCoding("http://hl7.org/fhir/sid/icd-10-cm", "R73.03"))
        .isTrue();
    assertThat(note.root().text())
        .contains(
            "Penicillin; category medication; reaction Rash",
            "Steps: 4000",
            "Uses a cane",
            "Example Plan; plan GOLD");
  }

  @Test
  void aPatientsTextStaysTextInEveryPart() throws IOException {
    String name = "<a href=\"x\">]]>&|^\\";
    Ref odd =
        ref.with("PID-5", "<a href=\"x\">]]>\\T\\\\F\\\\S\\\\E\\^Zoë").with("RF1-6", "N\\S\\1");
    byte[] zip = translate(odd.bytes(), "rehab", "zip");
    assertThat(contents(zip).referralIds()).map(PlacerId::value).containsExactly("N^1");
    assertThat(
            contents(zip)
                .documents()
                .get(0)
                .root()
                .first("recordTarget/patientRole/patient/name/family")
                .text())
        .isEqualTo(name);
    assertThat(Translated.of(zip, "pa-1.0.1").patient().getNameFirstRep().getNameAsSingleString())
        .isEqualTo("Zoë " + name);
  }

  @Test
  void aSiteCanExplainAndTestItsDirectTranslations() throws IOException {
    Path input = Files.copy(Path.of("examples/referral-note.xml"), folder.resolve("a.xml"));
    assertThat(CommandRun.of("translate", input, "--to", "pa-1.0.1", "--explain").out())
        .contains(
            "Patient.name.family\tSamplepatient"
                + "\tClinicalDocument/recordTarget/patientRole/patient/name/family");

    Files.writeString(folder.resolve("gateway.yml"), CONFIG);
    Files.write(folder.resolve("b.hl7"), ref.bytes());
    Files.createFile(folder.resolve("a.to-rehab.hl7"));
    Files.createFile(folder.resolve("b.to-diet.xml"));
    assertThat(CommandRun.of("test", folder, "--update").status()).isZero();
    assertThat(CommandRun.of("test", folder).out()).contains("2 passed");
    Files.write(folder.resolve("b.hl7"), ref.with("PID-8", "M").bytes());
    assertThat(CommandRun.of("test", folder).out())
        .contains("administrativeGenderCode/@code: expected \"F\", got \"M\"");
  }

  private byte[] translate(byte[] input, String to, String extension) throws IOException {
    CommandRun run =
        CommandRun.of(
            "translate",
            Files.write(folder.resolve("a.hl7"), input),
            "--to",
            to,
            "--out",
            folder,
            "--config",
            Files.writeString(folder.resolve("gateway.yml"), CONFIG));
    assertThat(run.status()).as(run.err()).isZero();
    byte[] written = Files.readAllBytes(folder.resolve("a." + extension));
    CdaSchema.judge(
        extension.equals("eml")
            ? MailPeer.read(written).enclosures()
            : List.of(AttachedFile.of("a.zip", null, written)));
    return written;
  }

  private static MailContents contents(byte[] zip) {
    return MailContents.of(List.of(AttachedFile.of("", null, zip)), MailPeer.LIMITS, new Remarks());
  }

  @Test
  void aListPointsToWhatItCannotHold() throws IOException {
    byte[] mail =
        translate(Ref.any().plus("IAM|1||^Latex" + "|".repeat(14) + "Q7").bytes(), "diet", "eml");
    Node note = Dom.parse(MailPeer.read(mail).enclosures().get(0).bytes());
    assertThat(Dom.texts(note, "//section[code/@code='48765-2']//paragraph"))
        .containsExactly("See also Other Information.");
    assertThat(Dom.texts(note, "//section[title='Other Information']//paragraph"))
        .singleElement()
        .asString()
        .startsWith("Allergy: Latex (warning");
  }
}
