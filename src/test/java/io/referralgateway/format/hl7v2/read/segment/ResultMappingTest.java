package io.referralgateway.format.hl7v2.read.segment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Random;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ResultMappingTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "NM; 6.10|%; Quantity; 6.10 %",
        "NM; +.5; Quantity; 0.5",
        "NM; 007|lb; Quantity; 7 lb",
        "NM; 1,5|mg; string; 1,5 mg",
        "NM; >90; Quantity; > 90",
        "NM; 1|bogus^^UCUM; Quantity; 1 bogus",
        "SN; >^90|mL/min^^UCUM; Quantity; > 90 mL/min",
        "SN; ^3^-^5; Range; 3 to 5",
        "SN; ^1^:^128; Ratio; 1:128",
        "SN; ^120^/^80|mmHg; string; 120/80 mmHg",
        "SN; ^2^+; string; 2+",
        "SN; <>^5; string; <>5",
        "NR; ^8|mg; Range; at most 8 mg",
        "CQ; 3^mg; Quantity; 3 mg",
        "DR; 20260101^20260201; Period; 2026-01-01 to 2026-02-01",
        "XPN; Example^Pat; string; Pat Example",
        "XAD; 1 Example Way^^Dayton; string; 1 Example Way, Dayton",
        "MO; 12.50^USD; string; 12.50 USD",
        "NM; \\H\\120\\N\\; Quantity; 120",
        "ST; 2\\.sk 3\\50\\.in+4\\7\\.ti-2\\ mg; string; 2 50 7 mg",
        "CWE; 8517006^Former smoker^SCT; CodeableConcept; Former smoker",
        "TS; 202603011200; dateTime; 2026-03-01 12:00 UTC-05:00",
        "DT; soon; string; soon",
        "ST; a & b; string; a & b",
        "RP; http://files.example/1; string; http://files.example/1",
        "''; plain; string; plain"
      })
  void mapsEachTypeOfValue(String type, String value, String fhirType, String words) {
    Observation observation =
        Translated.of(Ref.any().plus("OBX|1|" + type + "|X^Thing||" + value))
            .one(Observation.class);
    assertThat(observation.getValue().fhirType()).isEqualTo(fhirType);
    assertThat(ValueWords.PLAIN.of(observation.getValue())).isEqualTo(words);
  }

  @Test
  void mapsAResultWithItsOrderAndNotes() {
    Observation weight =
        Translated.of(
                Ref.any()
                    .plus(
                        "OBR|1|||VS^Vitals|||20260301",
                        "OBX|1|NM|29463-7^Weight^LN||212|lb|<180|H|||C",
                        "NTE|1||With shoes"))
            .one(Observation.class);
    assertThat(
            List.of(
                weight.getStatus().toCode(),
                weight.getValueQuantity().getCode(),
                weight.getEffectiveDateTimeType().getValueAsString(),
                weight.getReferenceRangeFirstRep().getText(),
                weight.getInterpretationFirstRep().getCodingFirstRep().getCode(),
                weight.getNoteFirstRep().getText()))
        .containsExactly("corrected", "[lb_av]", "2026-03-01", "<180", "H", "With shoes");
    assertThat(weight.getCategory())
        .extracting(Fhir::words)
        .containsExactly("vital-signs", "Vitals");
  }

  @Test
  void aMissingValueIsAbsent() {
    Observation observation =
        Translated.of(Ref.any().plus("OBX|1|NM|X^Thing")).one(Observation.class);
    assertThat(observation.hasValue()).isFalse();
    assertThat(observation.getDataAbsentReason().getCodingFirstRep().getCode())
        .isEqualTo("unknown");
  }

  @Test
  void theLinesOfALetterBecomeOneText() {
    assertThat(
            Translated.of(
                    Ref.any()
                        .plus(
                            "OBX|1|TX|L^Letter||Dear all,",
                            "OBX|2|TX|L^Letter||",
                            "OBX|3|TX|L^Letter||Please see her.",
                            "OBX|4|TX|M^Other||x"))
                .all(Observation.class))
        .extracting(observation -> observation.getValue().primitiveValue())
        .containsExactly("Dear all,\n\nPlease see her.", "x");
  }

  @Test
  void aLargeWrappedAttachmentArrivesByteForByte() {
    byte[] pdf = new byte[3_000_000];
    new Random(7).nextBytes(pdf);
    System.arraycopy("%PDF-1.4".getBytes(UTF_8), 0, pdf, 0, 8);
    for (String lineEnd : List.of("\\X0D0A\\", "\n")) {
      String data = Base64.getMimeEncoder().encodeToString(pdf).replace("\r\n", lineEnd);
      Attachment attachment =
          Translated.of(Ref.any().plus("OBX|1|ED|11488-4^Consult note^LN||^^^Base64^" + data))
              .one(DocumentReference.class)
              .getContentFirstRep()
              .getAttachment();
      assertThat(attachment.getContentType()).isEqualTo("application/pdf");
      assertThat(Arrays.equals(attachment.getData(), pdf)).isTrue();
    }
  }

  @Test
  void textTooLongForAFhirStringIsNotCut() {
    String text = "word ".repeat(250_000).strip();
    Translated out = Translated.of(Ref.any().plus("NTE|1||" + text, "OBX|1|TX|L^Letter||" + text));
    assertThat(out.one(DocumentReference.class).getContentFirstRep().getAttachment().getSize())
        .isEqualTo(text.length());
    assertThat(String.join("", out.notes()).replace(" ", "")).hasSize(1_000_000);
  }

  @ParameterizedTest
  @CsvSource({
    "^AP^PDF^Base64^not*base64, not valid base64",
    "^AP^PDF^Hex^0G, not valid hex",
    "^AP^PDF^UU^abc, encoding is \"UU\"",
    "^AP^PDF^Base64^, has no data",
    "^^^Base64^AAAA, type is not known"
  })
  void aDamagedAttachmentIsRefusedByField(String value, String cause) {
    assertThatThrownBy(() -> Translated.of(Ref.any().plus("OBX|1|ED|L^Letter||" + value)))
        .hasMessageStartingWith("OBX-5")
        .hasMessageContaining(cause);
  }
}
