package io.referralgateway.config;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SetupTest {
  private static final String GOOD =
      """
      gateway:
        http: {listen: 8080}
        partners:
          clinic:
            name: Clinic
            time-zone: America/New_York
            refers-to: [centre]
            hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:1"}
          centre:
            name: Centre
            token: centre-secret-token-0123456789
            locations:
              - name: Hall
                address: {postal-code: 45402}
            fhir: {guide: pa-1.0.1, exchange: hosted}
      """;

  @TempDir Path folder;

  private Setup load(String yaml) throws IOException {
    return Setup.load(Files.writeString(folder.resolve("gateway.yml"), yaml));
  }

  @Test
  void aBarePortListensOnLoopback() throws IOException {
    Setup setup = load(GOOD);
    assertThat(setup.settings().fhirBase()).contains("http://127.0.0.1:8080/fhir");
    assertThat(setup.settings().mllp().listen()).isNull();
    assertThat(setup.warnings()).isEmpty();
    assertThat(setup.settings().toString()).doesNotContain("secret-token");
  }

  @ParameterizedTest(name = "{2}")
  @CsvSource(
      delimiter = ';',
      value = {
        "time-zone: America/New_York; timezone-name: x; gateway.yml:6:"
            + " gateway.partners.clinic.timezone-name: unknown key",
        "America/New_York; Mars/Base; gateway.yml:6: gateway.partners.clinic.time-zone: the value"
            + " is not a time zone",
        "[centre]; [center]; gateway.yml:7: gateway.partners.clinic.refers-to: there is no partner"
            + " \"center\"",
        "time-zone: America/New_York; default-recipient: clinic; default-recipient: \"clinic\" is"
            + " not in refers-to",
        "pa-1.0.1; pa-9; gateway.yml:15: gateway.partners.centre.fhir.guide: must be one of",
        "hosted; post; fhir.exchange: the value is not message, transaction, hosted or task",
        "hosted; message; fhir.send-to: is missing",
        "mllp://127.0.0.1:1; tcp://127.0.0.1:1; hl7v2.send-to: must be mllp://host:port",
        "listen: 8080; listen: 99999; gateway.yml:2: gateway.http.listen: the value is not"
            + " host:port",
        "listen: 8080; base-url: 'ftp://x'; hosted needs gateway.http.listen",
        "45402; 01234; gateway.yml:14: gateway.partners.centre.locations[0].address.postal-code:"
            + " YAML reads this as a number",
        "facility: CLINIC; facility: NO; hl7v2.facility: YAML reads this as a number or as true or"
            + " false",
        "postal-code; zip; locations[0].address.zip: unknown key",
        "centre-secret-token-0123456789; ${NO_SUCH_VARIABLE}; token: the variable NO_SUCH_VARIABLE"
            + " is not set",
        "centre-secret-token-0123456789; secret-token with spaces; token: must be letters",
        "centre-secret-token-0123456789; secret-token: [x; gateway.yml:11: not valid YAML",
        "name: Centre; aliases: [clinic]; aliases: \"clinic\" also names the partner clinic",
        "name: Centre; npi: '12'; gateway.partners.centre.name: is missing",
        "name: Centre; receives: little; centre.receives: the value is not everything or minimum",
        "name: Centre; also-receives: [coverage]; centre.also-receives: needs receives: minimum",
        "name: Centre; also-receives: [alergies]; centre.also-receives: \"alergies\" is neither one"
            + " of coverage,",
        "name: Centre; services: [{name: Class, use-case: diabetes}]; gateway.yml:10:"
            + " gateway.partners.centre.services[0].use-case: must be one of arthritis,",
        "gateway:; gatway:; there is no partner"
      })
  void namesTheFileLineAndKeyOfAFault(String from, String to, String fault) {
    assertThatThrownBy(() -> load(GOOD.replace(from, to)))
        .isInstanceOf(ConfigurationException.class)
        .hasMessageContaining(fault)
        .hasMessageNotContaining("secret-token");
  }

  @Test
  void reportsAllFaultsAtOnce() {
    assertThatThrownBy(
            () -> load(GOOD.replace("pa-1.0.1", "x").replace("America/", "X/") + "  colour: red\n"))
        .satisfies(fault -> assertThat(fault.getMessage().lines()).hasSize(3));
  }

  @Test
  void loadsTheAcceptanceConfigurationUnchanged() {
    assertThat(Setup.load(Shared.path("acceptance/gateway.yml")).directory().all())
        .extracting(Partner::id)
        .containsExactly("clinic", "hospital", "rehab", "ymca", "studio");
  }

  @Test
  void aSiteAndAPartnerOverrideSingleEntries() throws IOException {
    Files.createDirectories(folder.resolve("tables/clinic"));
    Files.writeString(folder.resolve("tables/priority.csv"), "code,value\nQ,urgent\nS,\n");
    Files.writeString(
        folder.resolve("tables/clinic/service.csv"),
        String.join(
            "\r\n",
            "\ufeffCode;Value;Display",
            "med;http://snomed.info/sct|229095001;\"Class; gentle\"",
            ";;"));
    Setup setup = load(GOOD + "  mappings-dir: " + folder.resolve("tables"));
    CodeTables other = setup.mappings().forPartner("centre");
    assertThat(
            Stream.of("q", "R", "S").map(code -> other.value(CodeTable.PRIORITY, code).orElse("-")))
        .containsExactly("urgent", "routine", "-");
    assertThat(other.entry(CodeTable.SERVICE, "MED")).isEmpty();
    CodeableConcept service = Translated.of(Ref.any().bytes(), "centre", setup).request().getCode();
    assertThat(List.of(service.getCodingFirstRep().getCode(), service.getText()))
        .containsExactly("229095001", "Class; gentle");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "priority.csv; code,value/Q,soon; priority.csv:2: the value \"soon\" is not one of routine",
        "priority.csv; code,value/Q,stat//q,asap; priority.csv:4: the code \"q\" stands twice",
        "priority.csv; from,to; priority.csv:1: the first row",
        "priority.csv; code,value/\"Q,stat; not readable as CSV",
        "priorty.csv; code,value; there is no code table of this name",
        "referral-status.csv; code,value/done,A; each row needs a state",
        "use-case.csv; code,value/food,alergies 88122-7; the use case food has \"alergies\", which"
            + " is neither",
        "centre/use-case-feedback.csv; code,value/obesity,wieght; centre: the use case obesity has"
            + " \"wieght\"",
        "data-item.csv; code,value/loinc|1,weight; data-item.csv:2: the code \"loinc|1\" is not"
            + " written as",
        "sdoh-domain.csv; code,value/Z59.4,hunger; sdoh-domain.csv:2: the value \"hunger\" is not"
            + " one of",
        "nobody/sex.csv; code,value; not named after a partner"
      })
  void namesTheFileAndLineOfAFaultInATable(String file, String rows, String fault)
      throws IOException {
    Files.createDirectories(folder.resolve("tables").resolve(file).getParent());
    Files.writeString(folder.resolve("tables").resolve(file), rows.replace('/', '\n'));
    assertThatThrownBy(() -> load(GOOD + "  mappings-dir: " + folder.resolve("tables")))
        .hasMessageContaining(fault);
  }

  @Test
  void theWaitDoublesUpToTheLongest() {
    assertThat(
            IntStream.of(1, 2, 3, 7, 5000)
                .mapToObj(tries -> Setup.none().settings().delivery().waitAfter(tries).toSeconds()))
        .containsExactly(1L, 2L, 4L, 60L, 60L);
  }
}
