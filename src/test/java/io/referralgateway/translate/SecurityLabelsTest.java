package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A label reaches every kind of recipient, from every kind of referrer. */
class SecurityLabelsTest {
  static Stream<String> restricted() {
    FhirReferral onAResource = new FhirReferral();
    onAResource.resourceOf("Condition").getMeta().addSecurity(SecurityLabels.of("R", ""));
    FhirReferral onTheBundle = new FhirReferral();
    onTheBundle.bundle.getMeta().addSecurity(SecurityLabels.of("R", ""));
    return Stream.of(
        onAResource.json(),
        onTheBundle.json(),
        Ref.any().plus("ARV|1|A|ALL").text(),
        Order360x.any()
            .referralNote()
            .replace("<confidentialityCode code=\"N\"", "<confidentialityCode code=\"R\""));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("restricted")
  void eachFormatSaysRestricted(String input) {
    Outputs outputs = new Outputs(input);
    assertThat(Stream.of("ref", "omg", "cda", "page", "json"))
        .allSatisfy(
            format ->
                assertThat(outputs.in(format).text()).contains("Confidentiality: restricted"));
    assertThat(outputs.in("cda").text()).contains("<confidentialityCode code=\"R\"");
    assertThat(Stream.of("bser-1.0.0", "bser-2.0.0-ballot", "pa-1.0.1"))
        .allSatisfy(
            guide ->
                assertThat(
                        SecurityLabels.words(
                            SecurityLabels.on(
                                Translated.of(input.getBytes(UTF_8), guide).all(Resource.class))))
                    .isEqualTo("restricted"));
  }

  @Test
  void aPackagesMetadataAloneCarriesALabel() {
    Translation labelled =
        new Preview(Outputs.SETUP, Outputs.CLINIC, Outputs.partner("omg"))
            .translate(Ref.any().plus("ARV|1|A|PSY").bytes());
    Map<String, byte[]> entries = new LinkedHashMap<>();
    try (ZipInputStream zip =
        new ZipInputStream(new ByteArrayInputStream(labelled.file().array()))) {
      for (ZipEntry entry = zip.getNextEntry(); entry != null; entry = zip.getNextEntry()) {
        entries.put(
            entry.getName(),
            new String(zip.readAllBytes(), UTF_8)
                .replace("<confidentialityCode code=\"R\"", "<confidentialityCode code=\"N\"")
                .getBytes(UTF_8));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    assertThat(
            SecurityLabels.words(
                SecurityLabels.on(
                    Translated.of(Order360x.zip(entries).bytes(), "pa-1.0.1").request())))
        .contains("restricted", "psychiatry");
  }

  @Test
  void aNormalReferralSaysNothingOfIt() {
    Outputs outputs = new Outputs(Order360x.any().referralNote());
    assertThat(Stream.of("ref", "cda", "page", "json"))
        .allSatisfy(
            format -> assertThat(outputs.in(format).text()).doesNotContain("Confidentiality:"));
  }
}
