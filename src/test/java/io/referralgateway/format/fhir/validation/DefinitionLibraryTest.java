package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import ca.uhn.fhir.context.support.DefaultProfileValidationSupport;
import ca.uhn.fhir.context.support.IValidationSupport;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ResourceFactory;
import org.hl7.fhir.r4.model.ResourceType;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.StructureDefinition;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The validator's definitions, and the parts of HAPI that the build leaves in. */
@Tag("exhaustive")
class DefinitionLibraryTest {
  private static final String GUIDE = "pa-1.0.1";
  private static final GuideValidator VALIDATOR =
      Setup.none().validators().of(Guides.byId(GUIDE).orElseThrow());

  @Test
  void everyDefinitionOfFhirIsAsHapiReadsIt() {
    IValidationSupport hapi = new DefaultProfileValidationSupport(Fhir.context());
    CoreDefinitions own = new CoreDefinitions();
    hapi.fetchCodeSystem("http://loinc.org");
    assertThat(CoreDefinitions.headings()).hasSameSizeAs(hapi.fetchAllStructureDefinitions());

    List<MetadataResource> all =
        hapi.fetchAllConformanceResources().stream()
            .map(MetadataResource.class::cast)
            .filter(each -> !each.getUrl().contains("hapifhir.io"))
            .toList();

    assertThat(all).hasSizeGreaterThan(2600);
    Function<IBaseResource, String> json =
        found -> found == null ? "" : Fhir.json(((Resource) found).copy().setIdElement(null));
    assertThat(
            all.stream()
                .filter(
                    each ->
                        !json.apply(hapi.fetchResource(each.getClass(), each.getUrl()))
                            .equals(json.apply(own.fetchResource(each.getClass(), each.getUrl()))))
                .map(MetadataResource::getUrl))
        .isEmpty();
  }

  @Test
  void everyTypeOfResourceCanBeValidated() {
    StockValidator stock = new StockValidator(GUIDE);
    for (ResourceType type : ResourceType.values()) {
      Resource bare = ResourceFactory.createResource(type.name()).setLanguage("en");
      assertThat(VALIDATOR.hapi().run(bare))
          .as(type.name())
          .containsExactlyInAnyOrderElementsOf(stock.findings(Fhir.json(bare)));
    }
  }

  @Test
  void aValueThatPassedIsStillJudgedWithItsResourceAndUnderAnotherProfile() {
    Observation result =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setCode(new CodeableConcept().setText("Walks"))
            .setValue(new StringType("daily"));
    assertThat(Finding.errors(VALIDATOR.validate(result))).isEmpty();

    assertThat(
            Finding.summary(
                VALIDATOR.validate(
                    result.copy().setDataAbsentReason(new CodeableConcept().setText("None")))))
        .contains("obs-6");
    result.getMeta().addProfile("http://hl7.org/fhir/StructureDefinition/bodyweight");
    assertThat(Finding.errors(VALIDATOR.validate(result)))
        .anyMatch(error -> error.location().startsWith("Observation.code"));
  }

  @Test
  void noResourceMakesTheValidatorReadAFile(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("secret"), "x".repeat(4711));
    Patient patient = new Patient();
    patient.addPhoto().setUrl("file:" + file).setSize(1);

    assertThat(VALIDATOR.validate(patient))
        .noneMatch(finding -> finding.text().matches("(?s).*4,?711.*"));
  }

  @Test
  void noResourceMakesTheValidatorCallOut() {
    List<URI> asked = new CopyOnWriteArrayList<>();
    ProxySelector usual = ProxySelector.getDefault();
    ProxySelector.setDefault(
        new ProxySelector() {
          @Override
          public List<Proxy> select(URI address) {
            if (!"127.0.0.1".equals(address.getHost())) {
              asked.add(address);
              throw new IllegalStateException("nothing may leave this machine");
            }
            return List.of(Proxy.NO_PROXY);
          }

          @Override
          public void connectFailed(URI address, SocketAddress proxy, IOException failure) {}
        });
    try {
      // HAPI asks a registry on the web whether it knows the type.
      StructureDefinition odd =
          new StructureDefinition()
              .setUrl("http://hl7.org/fhir/StructureDefinition/Odd")
              .setType("Odd")
              .setKind(StructureDefinition.StructureDefinitionKind.RESOURCE)
              .setDerivation(StructureDefinition.TypeDerivationRule.CONSTRAINT);
      assertThat(Finding.errors(VALIDATOR.validate(odd))).isNotEmpty();
    } finally {
      ProxySelector.setDefault(usual);
    }
    assertThat(asked).isEmpty();
  }
}
