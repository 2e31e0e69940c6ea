package io.referralgateway.translate;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.diagnostics.Remarks;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class Part2WordingTest {
  @Test
  void aSitesOwnWordingTakesThePlaceOfTheShortNotice(@TempDir Path folder) throws IOException {
    Setup setup =
        Setup.load(
            Files.writeString(
                folder.resolve("gateway.yml"),
                """
                gateway:
                  part2-notice: The wording of our counsel.
                  partners:
                    pantry: {name: Example Pantry, hl7v2: {facility: PANTRY, send-to: "mllp://127.0.0.1:3"}}
                """));
    FhirReferral labelled = new FhirReferral();
    labelled
        .request
        .getMeta()
        .addSecurity("http://terminology.hl7.org/CodeSystem/v3-ActCode", "42CFRPart2", null);

    assertThat(
            ClinicalContent.of(
                    setup
                        .disclosureTo(setup.directory().byId("pantry").orElseThrow())
                        .of(new Outputs(labelled.json()).referral(), new Remarks()))
                .notices())
        .contains("The wording of our counsel.")
        .noneMatch(notice -> notice.contains("prohibits"));
  }
}
