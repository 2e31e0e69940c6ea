package io.referralgateway.format.hl7v2.read.segment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.Base64;
import java.util.List;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RequestMappingTest {
  @ParameterizedTest
  @CsvSource({
    "CLINIC, 20260302101500, 2026-03-02T10:15:00-05:00",
    "CLINIC, 202607021015, 2026-07-02T10:15:00-04:00",
    "CLINIC, 20260302, 2026-03-02",
    "CLINIC, 202603, 2026-03",
    "CLINIC, 20260302101500.123+0530, 2026-03-02T10:15:00.123+05:30",
    "CLINIC, 20260302101500+0000, 2026-03-02T10:15:00+00:00",
    "CLINIC, 20260302-0800, 2026-03-02",
    "CLINIC, 20990302101500, 2099-03-02T10:15:00-05:00",
    "PRACTICE, 20260302101500, 2026-03-02"
  })
  void aTimeKeepsItsPrecisionAndOffset(String sender, String sent, String expected) {
    assertThat(
            Translated.of(Ref.any().with("MSH-4", sender).with("MSH-7", sent))
                .request()
                .getAuthoredOnElement()
                .getValueAsString())
        .isEqualTo(expected);
  }

  @Test
  void theHeadersOffsetServesASenderWithoutAZone() {
    ServiceRequest request =
        Translated.of(
                Ref.any()
                    .with("MSH-4", "PRACTICE")
                    .with("MSH-7", "202603021015+1000")
                    .with("RF1-7", "202603050900"))
            .request();
    assertThat(request.getOccurrenceDateTimeType().getValueAsString())
        .isEqualTo("2026-03-05T09:00:00+10:00");
  }

  @Test
  void aPeriodStaysValid() {
    Period sameDay =
        Translated.of(Ref.any().with("RF1-7", "202603020900").with("RF1-8", "20260302"))
            .request()
            .getOccurrencePeriod();
    assertThat(
            List.of(
                sameDay.getStartElement().getValueAsString(),
                sameDay.getEndElement().getValueAsString()))
        .containsOnly("2026-03-02");
    Translated backwards = Translated.of(Ref.any().with("RF1-8", "20250101"));
    assertThat(backwards.request().getOccurrenceDateTimeType().getValueAsString())
        .isEqualTo("2026-03-02");
    assertThat(backwards.remarks()).contains("RF1-8: is before RF1-7, so it is left out");
  }

  @Test
  void mapsTheReferralSegment() {
    Translated out =
        Translated.of(
            Ref.any()
                .with("RF1-2", "s")
                .with("RF1-4", "WR~SO")
                .with("RF1-10", "P~E66.9^Obesity^I10")
                .with("RF1-11", "EXT-1")
                .with("RF1-14", "Wants to walk more")
                .with("RF1-24", "Call first"));
    assertThat(out.one(Task.class).getPriority().toCode()).isEqualTo("stat");
    assertThat(out.request().getReasonCode())
        .extracting(Fhir::words)
        .containsExactly("Prediabetes", "Obesity", "Wants to walk more");
    assertThat(out.request().getIdentifier().get(1).getValue()).isEqualTo("EXT-1");
    assertThat(out.notes())
        .containsExactly(
            "Referred because: Patient's preference",
            "Asked of the recipient: Send a written report; Give a second opinion",
            "Call first");
  }

  @Test
  void theServiceIsTheSendersElseTheRecipientsFirst() {
    assertThat(Translated.of(Ref.any()).request().getCode().getCodingFirstRep().getCode())
        .isEqualTo("390893007");
    assertThat(
            Translated.of(Ref.any().with("RF1-3", "GRF^General^HL70281"))
                .request()
                .getCode()
                .getCodingFirstRep()
                .getCode())
        .isEqualTo("390893007");
    assertThat(
            Translated.of(Ref.any().with("RF1-3", "DPP^Diabetes prevention"))
                .request()
                .getCode()
                .getText())
        .isEqualTo("Diabetes prevention");
    assertThat(
            Translated.of(Ref.any().plus("OBR|1|||229095001^Exercise class^SCT"))
                .request()
                .getCode()
                .getCodingFirstRep()
                .getCode())
        .isEqualTo("229095001");
    ServiceRequest two =
        Translated.of(Ref.any().plus("PR1|1|C4|97110|Therapy", "PR1|2||^Diet advice")).request();
    assertThat(two.getCode().hasCoding("http://www.ama-assn.org/go/cpt", "97110")).isTrue();
    assertThat(two.getOrderDetail()).extracting(Fhir::words).containsExactly("Diet advice");
  }

  @Test
  void theReferralIdFallsBackOnTheOrderAndThenTheMessage() {
    Ref bare = Ref.any().without("RF1");
    assertThat(Resources.number(Translated.of(bare.plus("OBR|1|ORDER-9")).bundle()))
        .isEqualTo("ORDER-9");
    Translated borrowed = Translated.of(bare);
    assertThat(Resources.number(borrowed.bundle())).isEqualTo("C-" + bare.number);
    assertThat(borrowed.remarks()).anyMatch(remark -> remark.startsWith("RF1-6: empty"));
    assertThat(Resources.number(Translated.of(bare.with("MSH-10", "")).bundle()))
        .matches("[0-9a-f]{15}");
  }

  @Test
  void mapsProvidersAndTheirContacts() {
    Translated out =
        Translated.of(
            Ref.any()
                .without("PRD")
                .plus(
                    "PRD|PP|Examplegp^Gil",
                    "PRD|CP|Exampleconsultant^Cy",
                    "PRD|RP|Exampledoctor^Dee|||555-0111||1999999992^NPI|||West"
                        + " Wing^^^^^^NPI^^^1777777770",
                    "CTD|PR|Exampleclerk^Cam|||555-0112",
                    "PRD|RT|Examplecoach^Cal||^^^North Hall"));
    PractitionerRole referrer = out.follow(out.request().getRequester(), PractitionerRole.class);
    Organization organization = out.follow(referrer.getOrganization(), Organization.class);
    assertThat(
            out.follow(referrer.getPractitioner(), Practitioner.class)
                .getIdentifierFirstRep()
                .getSystem())
        .isEqualTo("http://hl7.org/fhir/sid/us-npi");
    assertThat(referrer.getTelecomFirstRep().getValue()).isEqualTo("555-0111");
    assertThat(
            List.of(
                organization.getName(),
                organization.getIdentifierFirstRep().getValue(),
                organization.getContactFirstRep().getName().getFamily()))
        .containsExactly("West Wing", "1777777770", "Exampleclerk");
    PractitionerRole recipient = out.follow(out.one(Task.class).getOwner(), PractitionerRole.class);
    assertThat(
            out.follow(recipient.getPractitioner(), Practitioner.class)
                .getNameFirstRep()
                .getFamily())
        .isEqualTo("Examplecoach");
    assertThat(out.follow(recipient.getLocationFirstRep(), Location.class).getName())
        .isEqualTo("North Hall");
    assertThat(out.patient().getGeneralPractitioner()).hasSize(1);
    assertThat(out.all(Practitioner.class))
        .extracting(person -> person.getNameFirstRep().getFamily())
        .contains("Examplegp", "Exampleconsultant");
  }

  @Test
  void aProviderWhoIsNotKnownAsTheRecipientIsOnlyQuoted() {
    Translated out = Translated.of(Ref.to("ELSEWHERE").plus("PRD|RT|Examplestranger^Sid"));
    assertThat(out.follow(out.one(Task.class).getOwner(), PractitionerRole.class).hasPractitioner())
        .isFalse();
    assertThat(out.notes())
        .containsExactly("The referrer addressed this referral to: Sid Examplestranger, ELSEWHERE");
  }

  @Test
  void mapsInsuranceAuthorisationAndAllergies() {
    Translated out =
        Translated.of(
            Ref.any()
                .plus(
                    "IN1|1|GOLD^Gold|EX1|Example"
                        + " Plan|||555-0160|G7|Works|||20260101|20261231||HMO|Testpatient^Pat|MTH|19400101",
                    "AUT|GOLD|EX1|Example Plan|20260301|20260601|AUTH-5||12|8",
                    "CTD|PR|Exampleagent^Al|||555-0161",
                    "AL1|1|DA|7980^Penicillin^RXNORM|SV|Hives~Wheeze|2019")
                .with("IN1-36", "POL-1")
                .with("IN1-49", "MEM-1"));
    Coverage coverage = out.one(Coverage.class);
    assertThat(
            List.of(
                coverage.getSubscriberId(),
                coverage.getIdentifierFirstRep().getValue(),
                coverage.getRelationship().getCodingFirstRep().getCode()))
        .containsExactly("POL-1", "MEM-1", "child");
    assertThat(coverage.getClass_())
        .extracting(Coverage.ClassComponent::getValue)
        .containsExactly("GOLD", "G7");
    assertThat(out.follow(coverage.getPayorFirstRep(), Organization.class).getName())
        .isEqualTo("Example Plan");
    assertThat(
            out.follow(coverage.getSubscriber(), RelatedPerson.class)
                .getNameFirstRep()
                .getGivenAsSingleString())
        .isEqualTo("Pat");
    assertThat(out.notes())
        .containsExactly(
            "Insurer's authorisation: number AUTH-5; payer Example Plan (EX1); plan GOLD; from"
                + " 2026-03-01; until 2026-06-01; treatments requested 12; treatments authorised 8;"
                + " contact Al Exampleagent, 555-0161");
    AllergyIntolerance allergy = out.one(AllergyIntolerance.class);
    assertThat(allergy.getReactionFirstRep().getManifestation())
        .extracting(Fhir::words)
        .containsExactly("Hives", "Wheeze");
    assertThat(allergy.getOnsetDateTimeType().getValueAsString()).isEqualTo("2019");
  }

  @Test
  void findsSegmentsInAnyOrderAndReportsWhatItDoesNotMap() {
    Ref ref = Ref.any();
    Translated out =
        Translated.of(
            ref.without("RF1")
                .plus("EVN|I12", "ZRF|1|x", "RF1|P|Q||||" + ref.number + "||||||C")
                .with("PID-17", "X"));
    assertThat(Resources.number(out.bundle())).isEqualTo(ref.number);
    assertThat(out.remarks())
        .contains(
            "not mapped: PID-17, ZRF, RF1-12",
            "RF1-2: the code \"Q\" is not in priority.csv, so it is left out");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2.3", "2.3.1", "2.4", "2.5", "2.6", "2.7.1", "2.8.2", "2.9"})
  void readsEveryVersion(String version) {
    assertThat(
            Translated.of(Ref.any().with("MSH-12", version))
                .patient()
                .getNameFirstRep()
                .getFamily())
        .isEqualTo(Ref.SURNAME);
  }

  @Test
  void aNoteIsDecodedOnlyWhenItIsSurelyBase64() {
    String encoded = Base64.getEncoder().encodeToString("walks with a cane".getBytes(UTF_8));
    assertThat(
            Translated.of(
                    Ref.any()
                        .plus(
                            "NTE|1||" + encoded,
                            "NTE|2||Hypercholesterolemia",
                            "NTE|3||No stairs|PI"))
                .notes())
        .containsExactly(
            "walks with a cane", "Hypercholesterolemia", "Patient instructions: No stairs");
  }
}
