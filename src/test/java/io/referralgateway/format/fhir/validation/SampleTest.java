package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.operations.ValidationSampler;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import java.io.IOException;
import java.nio.file.Path;
import org.apache.camel.CamelContext;
import org.hl7.fhir.r4.model.Organization;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** HAPI judges a sample of what the compiled checks pass. */
@Tag("server")
class SampleTest {
  @Test
  void anAlertIsRaisedOnlyWhenTheTwoDisagree(@TempDir Path folder) throws IOException {
    try (SeparateGateway gateway = new SeparateGateway(folder)) {
      gateway.start("partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}");
      ValidationSampler sampler = gateway.bean(ValidationSampler.class);
      GuideValidator validator =
          gateway.bean(GuideValidators.class).of(Guides.byId("pa-1.0.1").orElseThrow());
      WebVisitor admin = gateway.administrator();

      validator.sample.set(null);
      assertThat(validator.check(new Organization().setActive(true).setName("Example Hall")))
          .isEmpty();
      String passed = validator.sample.get();
      assertThat(passed).contains("Example Hall", "us-core-organization");
      sampler.recheck();
      assertThat(validator.sample).hasNullValue();
      assertThat(admin.get("/console").page().text()).doesNotContain("HAPI");

      // What a fault in the compiled checks would leave there.
      validator.sample.set(passed.replace("\"active\":true,", ""));
      sampler.recheck();
      assertThat(admin.get("/console").page().text())
          .contains("pass under pa-1.0.1 that HAPI's validator refuses");
      assertThat(gateway.bean(CamelContext.class).getRoute("validation-sample")).isNotNull();
    }
  }
}
