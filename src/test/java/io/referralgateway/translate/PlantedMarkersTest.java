package io.referralgateway.translate;

import static io.referralgateway.format.mapping.PlainField.ADDRESS;
import static io.referralgateway.format.mapping.PlainField.ADDRESS_STATE;
import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.BY_FAMILY;
import static io.referralgateway.format.mapping.PlainField.BY_GIVEN;
import static io.referralgateway.format.mapping.PlainField.CITY;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.LANGUAGE;
import static io.referralgateway.format.mapping.PlainField.NOTES;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.POSTAL_CODE;
import static io.referralgateway.format.mapping.PlainField.REASON;
import static io.referralgateway.format.mapping.PlainField.SERVICE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Dom;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.AttachedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/**
 * Plants a marker in every element of every input format, and looks for them in all that recipients
 * of the minimum get. The places that may show are written here from docs/minimum.md, and not taken
 * from the gateway's own table.
 */
@Tag("exhaustive")
class PlantedMarkersTest {
  private static final Pattern IN_FHIR =
      anyOf(
          "ServiceRequest.(identifier|requisition|category|code|orderDetail|quantity|occurrence|asNeeded|performerType|performer|locationCode|reasonCode|bodySite|note|patientInstruction)\\b.*",
          "Task.(identifier|groupIdentifier|statusReason|businessStatus|description|note|performerType|reasonCode|owner|requester|location|reasonReference)\\b.*",
          "Patient.(identifier|name|telecom|address|communication|contact.(relationship|name|telecom|address))\\b.*",
          "RelatedPerson.(relationship|name|telecom|address|communication)\\b.*",
          "Practitioner.(identifier|name|telecom|address)\\b.*",
          "PractitionerRole.(code|specialty|telecom|location)\\b.*",
          "Organization.(identifier|type|name|telecom|address|contact)\\b.*",
          "Location.(name|type|telecom|address|managingOrganization)\\b.*",
          "wanted.(code|value|dataAbsentReason|interpretation|referenceRange|bodySite|method|effective)\\b.*",
          "reason.(code|severity|bodySite|onset|abatement)\\b.*");

  private static final Pattern IN_V2 =
      anyOf(
          "RF1 RF1-(4|10|11|14|24)",
          "referrer .*",
          "PID PID-(2|3|4|5|9|11|13|14|15|40)",
          "NK1 NK1-(2|3|4|5|6|7)",
          "reason DG1-(3|4)",
          "service PR1-(3|4|16)",
          "wanted OBX-(3|5|6|7|8|17|20)",
          "order OBR-15",
          "note NTE-(3|4)");

  private static final String WANTED =
      "\\[(4548-4|17856-6|8480-6|8462-4|85354-9|8302-2|29463-7|3141-9|39156-5)]";

  private static final Pattern IN_CCDA =
      anyOf(
          "/ClinicalDocument/(id|setId|author|legalAuthenticator|custodian|informationRecipient)\\b.*",
          ".*/recordTarget/patientRole/(id|addr|telecom|providerOrganization|patient/(name|guardian))\\b.*",
          "/ClinicalDocument/participant/associatedEntity/(code|addr|telecom|associatedPerson)\\b.*",
          "/ClinicalDocument/componentOf/encompassingEncounter/(responsibleParty|encounterParticipant)\\b.*",
          ".*/section\\[42349-1].*",
          ".*/observation"
              + WANTED
              + "[^/]*/(code|value|interpretationCode|referenceRange|methodCode|targetSiteCode)\\b.*");

  private final Markers markers = new Markers();

  private static Pattern anyOf(String... places) {
    return Pattern.compile(String.join("|", places));
  }

  /** Gives the places that any recipient can read. */
  private Set<String> assertShowsOnly(Predicate<String> allowed, MinimumOutputs outputs) {
    Set<String> shown = new TreeSet<>();
    MinimumOutputs.RECIPIENTS.forEach(recipient -> shown.addAll(markers.in(outputs.of(recipient))));
    assertThat(shown.stream().filter(allowed.negate())).isEmpty();
    return shown;
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4})
  void inFhir(long seed) {
    MinimumOutputs outputs = new MinimumOutputs(new PlantedInputs(seed, markers).fhir());

    assertThat(
            assertShowsOnly(
                place -> IN_FHIR.matcher(place).matches() && !place.matches(".*\\.(extension|id)"),
                outputs))
        .contains(
            "wanted.value", "reason.code.text", "Patient.name.family", "ServiceRequest.note.text");
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .contains("contained", "section.text", "DocumentReference.content.attachment.data")
        .hasSizeGreaterThan(markers.count() / 3);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6})
  void inARef(long seed) {
    MinimumOutputs outputs = new MinimumOutputs(new PlantedInputs(seed, markers).v2());

    assertThat(assertShowsOnly(IN_V2.asMatchPredicate(), outputs))
        .contains("wanted OBX-5", "reason DG1-3", "PID PID-5", "note NTE-3");
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .contains("file", "result OBX-5", "order NTE-3", "AUT AUT-2", "drug RXO-1");
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3})
  void inAnOrderAmongOthers(long seed) {
    MinimumOutputs outputs = new MinimumOutputs(new PlantedInputs(seed, markers).orm());
    assertThat(
            assertShowsOnly(
                IN_V2.asMatchPredicate().or(place -> place.matches("order OBR-(4|13|16|27|31|45)")),
                outputs))
        .contains("wanted OBX-5", "reason DG1-3", "note NTE-3");
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .contains("question OBX-3", "question OBX-5", "drugs NTE-3")
        .noneMatch(place -> place.matches("(other|visit) .*"));
  }

  @Test
  void inPlainJson() {
    ObjectNode json = JsonMapper.shared().createObjectNode();
    Stream.of(
            NUMBER,
            PATIENT_ID,
            FAMILY,
            GIVEN,
            ADDRESS,
            CITY,
            ADDRESS_STATE,
            POSTAL_CODE,
            LANGUAGE,
            SERVICE,
            REASON,
            NOTES,
            BY_FAMILY,
            BY_GIVEN)
        .forEach(field -> json.put(field.key(), markers.at(field.key())));
    json.put(BIRTH_DATE.key(), "1968-02-29")
        .putArray("files")
        .addObject()
        .put("title", markers.at("title"))
        .put(
            "data",
            Base64.getEncoder().encodeToString(("%PDF-1 " + markers.at("file")).getBytes(UTF_8)));
    MinimumOutputs outputs = new MinimumOutputs(json.toString());
    assertThat(assertShowsOnly(place -> !place.matches("title|file"), outputs))
        .hasSize(markers.count() - 2);
    assertThat(markers.in(outputs.of("ballot"))).as("with everything").hasSize(markers.count());
  }

  @Test
  void inAnXdrRequest() {
    Order360x order = Order360x.any();
    Xdr request =
        Xdr.from(
                "out@direct.clinic.example",
                Order360x.file("a.hl7", order.omg() + "NTE|1||" + markers.at("note") + "\r"),
                Order360x.file(
                    "a.xml",
                    order
                        .referralNote()
                        .replace(">Prediabetes<", ">" + markers.at("problem") + "<")),
                Order360x.file("a.pdf", "%PDF-1 " + markers.at("file")))
            .replacing(
                "mimeType='application/pdf'>",
                "$0<Name><LocalizedString value='" + markers.at("name") + "'/></Name>");
    MinimumOutputs outputs = new MinimumOutputs(request.text());
    assertThat(assertShowsOnly("note"::equals, outputs)).hasSize(1);
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .contains("problem", "name", "file");
  }

  /** All but the one that is a recipient's report. */
  static Stream<Path> documents() throws IOException {
    try (Stream<Path> files = Files.list(Shared.path("samples/ccda"))) {
      return Stream.concat(
          Stream.of(Path.of("examples/referral-note.xml")),
          files.filter(file -> file.toString().matches(".*(?<!closing-referral)\\.xml")).sorted())
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("documents")
  void inACcda(Path file) throws IOException {
    String document =
        new PlantedInputs(file.getFileName().toString().hashCode(), markers)
            .ccda(Files.readAllBytes(file))
            .replaceAll(
                "(<confidentialityCode [^>]*code=)\"R\"",
                "$1\"N\""); // A restricted one would be held whole.
    MinimumOutputs outputs = new MinimumOutputs(document);
    // A wanted result may have its name in the narrative, and so may the reason.
    List<String> named =
        Dom.texts(
            Dom.parse(document.getBytes(UTF_8)),
            "//observation[contains('"
                + WANTED
                + "', code/@code)]/code/originalText/reference/@value");

    assertThat(
            assertShowsOnly(
                place ->
                    IN_CCDA.matcher(place).matches() || named.stream().anyMatch(place::endsWith),
                outputs))
        .isNotEmpty();
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .isEqualTo(markers.in(document));
  }

  @Test
  void inAPackageInAMail() {
    Order360x order = Order360x.any();
    AttachedFile zip =
        Order360x.xdm(
            Order360x.file(
                "ORDER.HL7",
                order.omg()
                    + "NTE|1||"
                    + markers.at("note")
                    + "\rOBX|1|ST|^"
                    + markers.at("result")
                    + "||1\r"),
            Order360x.file(
                "NOTE.XML",
                order.referralNote().replace(">Prediabetes<", ">" + markers.at("problem") + "<")),
            Order360x.file(markers.at("name") + ".pdf", "%PDF-1 " + markers.at("file")));
    String mail =
        String.join(
            "\r\n",
            "From: out@direct.clinic.example",
            "Message-ID: <" + markers.at("id") + "@clinic.example>",
            "Subject: " + markers.at("subject"),
            "MIME-Version: 1.0",
            "Content-Type: multipart/mixed; boundary=cut",
            "",
            "--cut",
            "Content-Type: text/plain",
            "",
            markers.at("text"),
            "--cut",
            "Content-Type: application/zip",
            "Content-Transfer-Encoding: base64",
            "",
            Base64.getMimeEncoder().encodeToString(zip.bytes()),
            "--cut--",
            "");
    MinimumOutputs outputs = new MinimumOutputs(mail);

    assertThat(assertShowsOnly(place -> place.matches("note|subject|text"), outputs)).hasSize(3);
    assertThat(markers.in(outputs.of("ballot")))
        .as("with everything")
        .contains("result", "problem", "name", "file");
  }
}
