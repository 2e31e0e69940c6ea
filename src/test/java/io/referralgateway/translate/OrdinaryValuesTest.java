package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.datatype.ClinicalCodes;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Extension;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.StringType;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Values that are valid and unusual neither stop a referral nor change what it says. */
class OrdinaryValuesTest {
  private static final List<String> ODD =
      List.of(
          "[1]",
          "50%",
          "a#b#c",
          "%zz",
          "//x",
          "a:b",
          "é 中",
          "x@y z",
          "<&>\"",
          "{}|\\^`",
          "http://[x",
          "?",
          "tel:1",
          "1\t2");

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
          Morphine | Pain shot | Morphine (sender's words: Pain shot)
          Morphine | Apomorphine | Morphine (sender's words: Apomorphine)
          Morphine | morphine by mouth | morphine by mouth
          Morphine sulfate | Morphine | Morphine sulfate
          """)
  void aCodesNameGoesWithIt(String name, String text, String words) {
    FhirReferral referral = new FhirReferral();
    ((AllergyIntolerance) referral.resourceOf("AllergyIntolerance"))
        .setCode(
            new CodeableConcept()
                .setText(text)
                .addCoding(new Coding("urn:oid:2.999.1.2", "7", text))
                .addCoding(
                    new Coding("http://www.nlm.nih.gov/research/umls/rxnorm", "7052", name)));

    for (String format : List.of("ref", "omg", "cda", "page", "json")) {
      assertThat(new Outputs(referral.json()).in(format).text()).contains(words);
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "bser-1.0.0",
        "bser-2.0.0-connectathon",
        "bser-2.0.0-ballot",
        "pa-1.0.0",
        "pa-1.0.1",
        "sdoh-2.1.0",
        "sdoh-3.0.0"
      })
  @Tag("exhaustive")
  void everyLanguageAndACodeNewerThanR4AreValid(String guide) {
    FhirReferral referral = new FhirReferral();
    List<String> tags =
        Stream.concat(Arrays.stream(Locale.getISOLanguages()), Stream.of("es-MX", "zh-Hant", "hmn"))
            .toList();
    tags.forEach(
        tag ->
            referral.patient.addCommunication().setLanguage(Fhir.concept("urn:ietf:bcp:47", tag)));
    referral
        .request
        .getRequisition()
        .setType(IdentifierTypes.of("PGN"))
        .setSystem("https://clinic.example/id")
        .setValue("G-7");

    Translated out = Translated.of(referral.json().getBytes(UTF_8), guide);

    assertThat(out.patient().getCommunication())
        .hasSameSizeAs(tags)
        .map(spoken -> Fhir.words(spoken.getLanguage()))
        .contains("Vietnamese", "Somali", "Tagalog", "Spanish (Mexico)");
    assertThat(out.request().getRequisition().getType().getCodingFirstRep().getCode())
        .isEqualTo("PGN");
    assertThat(PublishedGuideValidator.of(guide).errors(out.bundle())).isEmpty();
  }

  @Test
  void aLanguageKeepsItsCodeWhereTheFormatTakesIt() {
    Outputs out = new Outputs(Ref.any().with("PID-15", "vie").text());

    assertThat(out.in("ref").text()).contains("|vi^Vietnamese");
    assertThat(out.in("cda").text()).contains("<languageCode code=\"vi\"/>");
  }

  @ParameterizedTest
  @ValueSource(strings = {"BR", "BDL", "N"})
  void aBirthAddressIsNoHome(String type) {
    Ref ref =
        Ref.any()
            .with("PID-11", "1 Cradle Road^^Akron^OH^^^" + type + "~5 Example Street^^Dayton^OH");

    assertThat(new Hl7(new Outputs(ref.text()).in("ref").text()).get("PID-11"))
        .startsWith("5 Example Street")
        .doesNotContain("Cradle");
    assertThat(new Outputs(ref.text()).in("cda").text())
        .contains("1 Cradle Road")
        .doesNotContain("<streetAddressLine>1 Cradle");
    assertThat(Translated.of(ref).patient().getAddress())
        .filteredOn(address -> address.getUse() != Address.AddressUse.OLD)
        .map(Address::getCity)
        .containsExactly("Dayton");
  }

  @Test
  void aNicknameIsNoMiddleName() {
    FhirReferral referral = new FhirReferral();
    referral
        .patient
        .getNameFirstRep()
        .addGivenElement()
        .setValue("Nan")
        .addExtension(
            "http://hl7.org/fhir/StructureDefinition/iso21090-EN-qualifier", new CodeType("CL"));
    String note = Ccda.note().replaceFirst("</given>", "</given><given qualifier='CL'>Nan</given>");

    for (String input : List.of(referral.json(), note)) {
      assertThat(new Outputs(input).in("ref").text())
          .containsPattern("\\|\\w+\\^\\w+(\\^+L)?~\\w+\\^Nan\\^{5}N\\|?");
    }
  }

  @Test
  void aMildReactionDoesNotSpeakForOneWithoutADegree() {
    Ref ref = Ref.any().plus("AL1|1|DA|^Aspirin|LT^Nearly died|Shock~Nausea (mild)");

    assertThat(new Outputs(ref.text()).in("ref").text())
        .contains("|^Aspirin||", "Severity: Nearly died");
  }

  @Test
  void withoutASubcomponentDelimiterAnAmpersandIsText() {
    Ref ref = Ref.any().plus("AL1|1|FA|^Nuts & seeds||Rash~Wheezing");

    assertThat(new Outputs(ref.text().replace("^~\\&", "^~\\")).in("page").text())
        .contains("Nuts & seeds", "Rash, Wheezing");
  }

  @ParameterizedTest
  @CsvSource({
    "Z59.861, utility-insecurity",
    "Z59.72, financial-insecurity",
    "Z59.868, financial-insecurity"
  })
  void aSocialNeedHasItsDomain(String code, String domain) {
    Translated out =
        Translated.of(Ref.any().with("DG1-3", code + "^Need^I10").bytes(), "sdoh-3.0.0");

    assertThat(SdohDomains.stated(out.request())).containsExactly(domain);
  }

  @Test
  void aCcdaSaysEachRaceAndThatAProblemHasEnded() {
    FhirReferral referral = new FhirReferral();
    Extension race =
        referral
            .patient
            .addExtension()
            .setUrl("http://hl7.org/fhir/us/core/StructureDefinition/us-core-race");
    Stream.of("2028-9", "2106-3")
        .forEach(
            code ->
                race.addExtension(
                    "ombCategory", new Coding("urn:oid:2.16.840.1.113883.6.238", code, null)));
    referral
        .patient
        .addExtension()
        .setUrl("http://hl7.org/fhir/us/core/StructureDefinition/us-core-ethnicity")
        .addExtension(
            "ombCategory",
            new Coding("http://terminology.hl7.org/CodeSystem/v3-NullFlavor", "ASKU", null));
    ClinicalCodes.setStatus((Condition) referral.resourceOf("Condition"), "resolved");
    ((Observation) referral.resourceOf("Observation"))
        .setValue(new StringType("Retired"))
        .addCategory(ClinicalCodes.observationCategory("social-history"));

    assertThat(new Outputs(referral.json()).in("cda").text())
        .containsPattern("<raceCode code=\"2028-9\"[^>]*>\\s*<sdtc:raceCode [^>]*code=\"2106-3\"")
        .contains(
            "<ethnicGroupCode nullFlavor=\"ASKU\"/>",
            "<translation nullFlavor=\"UNK\"/>",
            "\"Resolved\"");
  }

  @Test
  void oddNamesAddressesAndPhonesGiveAValidCcda() {
    Random random = new Random(7);
    Supplier<String> odd =
        () -> ODD.get(random.nextInt(ODD.size())) + ODD.get(random.nextInt(ODD.size()));
    for (int round = 0; round < 40; round++) {
      FhirReferral referral = new FhirReferral();
      referral.patient.addName().setText(odd.get());
      referral.patient.addName().addGiven(odd.get()).addSuffix(odd.get()).addSuffix("Jr");
      referral
          .patient
          .addIdentifier()
          .setSystem("urn:x:" + random.nextInt())
          .setValue((round % 2 == 0 ? "urn:uuid:" : "") + odd.get());
      referral.patient.addCommunication().setLanguage(Fhir.concept("urn:ietf:bcp:47", odd.get()));
      Address address = referral.patient.addAddress().setCity(odd.get());
      Stream.generate(odd).limit(random.nextInt(7)).forEach(address::addLine);
      for (String system : List.of("phone", "fax", "email", "url")) {
        referral
            .patient
            .addTelecom()
            .setSystem(ContactPoint.ContactPointSystem.fromCode(system))
            .setValue(odd.get());
      }
      ((Observation) referral.resourceOf("Observation"))
          .setCode(Fhir.concept("http://loinc.org", odd.get()))
          .setValue(
              new Quantity().setValue(5).setSystem("http://unitsofmeasure.org").setCode(odd.get()));

      assertThat(new Outputs(referral.json()).in("cda").text()).contains("<telecom value=\"tel:");
    }
  }
}
