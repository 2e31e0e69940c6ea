package io.referralgateway.format.cda.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.translate.Preview;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CdaReaderTest {
  private final Order360x order = Order360x.any();
  private final String note = order.referralNote();

  @Test
  void aReferralNoteGivesPatientPartiesReasonServiceProblemsAndInsurance() {
    Translated out = translate(note);
    assertThat(out.patient().getIdentifierFirstRep().getSystem()).isEqualTo("urn:oid:2.999.1.1.1");
    assertThat(out.patient().getTelecomFirstRep().getUse())
        .isEqualTo(ContactPoint.ContactPointUse.MOBILE);
    assertThat(out.patient().getCommunicationFirstRep().getLanguage().getText())
        .isEqualTo("Spanish");
    PractitionerRole referrer = out.follow(out.request().getRequester(), PractitionerRole.class);
    assertThat(
            out.follow(referrer.getPractitioner(), Practitioner.class)
                .getIdentifierFirstRep()
                .getSystem())
        .isEqualTo(IdentifierTypes.NPI_SYSTEM);
    assertThat(out.follow(referrer.getOrganization(), Organization.class).getName())
        .isEqualTo("Hillview Example Practice");
    assertThat(Resources.number(out.bundle())).isEqualTo(order.ref().number);
    assertThat(out.request().getCode().hasCoding("http://snomed.info/sct", "390893007")).isTrue();
    assertThat(out.request().getReasonCodeFirstRep().getText())
        .isEqualTo("Needs a supervised start to exercise.");
    assertThat(out.one(Condition.class).getCode().getText()).isEqualTo("Prediabetes");
    assertThat(
            out.one(Condition.class)
                .getCode()
                .hasCoding("http://hl7.org/fhir/sid/icd-10-cm", "R73.03"))
        .isTrue();
    assertThat(out.one(Coverage.class).getClass_FirstRep().getValue()).isEqualTo("GROUP-12");
    assertThat(out.follow(out.one(Coverage.class).getPayorFirstRep(), Organization.class).getName())
        .isEqualTo("Example Health Plan");
  }

  @Test
  void aProblemThatIsDeniedIsRefutedAndOneThatHasEndedIsResolved() {
    assertThat(
            translate(note.replace("<observation ", "<observation negationInd=\"true\" "))
                .one(Condition.class)
                .getVerificationStatus()
                .getCodingFirstRep()
                .getCode())
        .isEqualTo("refuted");
    Condition ended =
        translate(
                note.replace(
                    "<low value=\"20251104\"/>",
                    "<low value=\"20251104\"/><high value=\"20260101\"/>"))
            .one(Condition.class);
    assertThat(ended.getClinicalStatus().getCodingFirstRep().getCode()).isEqualTo("resolved");
  }

  @Test
  void aSectionWithoutEntriesGoesByItsNarrative() {
    String table =
        "<table><thead><tr><th>Problem</th><th>Since</th></tr></thead><tbody><tr><td>Gout <content"
            + " revised=\"delete\">left</content></td><td>2020</td></tr></tbody></table>";
    Translated out =
        translate(
            note.replaceAll("(?s)<entry>.*?</entry>", "").replaceFirst("<list>.*</list>", table));
    assertThat(out.one(Observation.class).getCode().getText()).isEqualTo("Problems");
    assertThat(out.one(Observation.class).getValue().primitiveValue())
        .isEqualTo("Problem: Gout; Since: 2020");
    assertThat(out.notes()).containsExactly("Insurance: Example Health Plan");
  }

  @ParameterizedTest
  @CsvSource({"A, Annulled", "L, Legally Separated", "T, Domestic partner"})
  void aMaritalStatusIsReadInCdasCodesAndNotInV2s(String code, String words) {
    assertThat(
            Fhir.words(
                translate(
                        note.replace(
                            "</patient>", "<maritalStatusCode code=\"" + code + "\"/></patient>"))
                    .patient()
                    .getMaritalStatus()))
        .isEqualTo(words);
  }

  @Test
  void aSocialSecurityNumberIsWithheld() {
    Translated out =
        translate(
            note.replace(
                "<patientRole>",
                "<patientRole><id root=\"2.16.840.1.113883.4.1\" extension=\"000-11-2222\"/>"));
    assertThat(out.patient().getIdentifier()).hasSize(1);
    assertThat(out.remarks()).anyMatch(remark -> remark.contains("direct.pass-government-ids"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16", "windows-1252", "ISO-8859-2"})
  void namesSurviveAnyEncodingAndTheOriginalStaysByteForByte(String charset) {
    String declared = charset.equals("ISO-8859-2") ? charset : "UTF-8";
    String name = charset.equals("windows-1252") ? "Zoë" : "Łucja";
    byte[] bytes =
        note.replace("Tess", name).replace("UTF-8", declared).getBytes(Charset.forName(charset));
    Translated out = Translated.of(bytes, "centre");
    assertThat(out.patient().getNameFirstRep().getGivenAsSingleString()).isEqualTo(name);
    assertThat(out.one(DocumentReference.class).getContentFirstRep().getAttachment().getData())
        .isEqualTo(bytes);
  }

  @Test
  void theBytesOutrankAUsualDeclarationAndAnyOtherIsTakenAtItsWord() {
    Map.of(
            "UTF-8 windows-1252",
            "Zoë Bötü",
            "windows-1252 UTF-8",
            "Zoë Bötü",
            "UTF-8 UTF-16",
            "Zoë Bötü",
            "nonsense UTF-8",
            "Zoë Bötü",
            "ISO-8859-2 ISO-8859-2",
            "Łucja")
        .forEach(
            (declaredAndReal, name) -> {
              String[] sets = declaredAndReal.split(" ", 2);
              byte[] saved =
                  ("<?xml version=\"1.0\" encoding=\""
                          + sets[0]
                          + "\"?>"
                          + note.replaceFirst("<\\?xml[^>]*>", "").replace("Tess", name))
                      .getBytes(Charset.forName(sets[1]));
              assertThat(
                      Translated.of(saved, "centre")
                          .patient()
                          .getNameFirstRep()
                          .getGivenAsSingleString())
                  .as(declaredAndReal)
                  .isEqualTo(name);
            });
  }

  @Test
  void noDoctypeOrEntityIsFollowed() {
    String link = Pki.link();
    for (String doctype :
        List.of(
            "<!DOCTYPE ClinicalDocument SYSTEM \"%s\">",
            "<!DOCTYPE ClinicalDocument [<!ENTITY %% p SYSTEM \"%1$s\"> %%p; <!ENTITY e SYSTEM"
                + " \"%1$s\">]>")) {
      assertThatThrownBy(
              () ->
                  translate(
                      note.replace(
                              "<ClinicalDocument ", doctype.formatted(link) + "<ClinicalDocument ")
                          .replace("Tess", "&e;")))
          .hasMessageContaining("DOCTYPE");
    }
    assertThat(Pki.wasAskedFor(link)).isFalse();
  }

  @Test
  void aDocumentThatCannotNameItsPatientIsRefusedWithThePlace() {
    assertThatThrownBy(() -> translate(note.replace("19680229", "19690229")))
        .hasMessageContaining("patient/birthTime");
    assertThatThrownBy(
            () -> translate(note.replaceFirst("(?s)<recordTarget>.*</recordTarget>", "$0$0")))
        .hasMessageContaining("about 2 patients");
    assertThatThrownBy(
            () ->
                translate(note.replaceFirst("(?s)<patientRole>.*</patientRole>", "<patientRole/>")))
        .hasMessageContaining("names no patient");
    assertThatThrownBy(() -> translate(note.substring(0, note.length() / 2)))
        .hasMessageContaining("not well formed");
    assertThatThrownBy(
            () -> translate(note.replace("Tess", "<a>".repeat(100) + "</a>".repeat(100))))
        .hasMessageContaining("gateway.limits.nesting");
  }

  /** Vendors leave out whatever the schema lets them, and more. */
  @Test
  void withAnyOneLineMissingItIsStillValid() {
    Partner recipient = Translated.SETUP.directory().byId("to-pa").orElseThrow();
    List<String> lines = note.lines().toList();
    List<String> whole =
        lines.stream()
            .filter(line -> line.matches(".*<(\\w+)[^>]*(/>|>.*</\\1>)"))
            .distinct()
            .toList();
    assertThat(whole)
        .hasSizeGreaterThan(30)
        .allSatisfy(
            line ->
                assertThat(
                        new Preview(Translated.SETUP, null, recipient)
                            .translate(note.replace(line, "").getBytes(UTF_8))
                            .errors())
                    .as(line)
                    .isEmpty());
  }

  private static Translated translate(String document) {
    return Translated.of(document.getBytes(UTF_8), "centre");
  }
}
