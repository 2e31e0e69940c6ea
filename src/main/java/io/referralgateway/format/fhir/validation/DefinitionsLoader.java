package io.referralgateway.format.fhir.validation;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.context.support.IValidationSupport;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.hl7.fhir.common.hapi.validation.support.PrePopulatedValidationSupport;
import org.hl7.fhir.r4.model.CodeSystem;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.MetadataResource;
import org.hl7.fhir.r4.model.ValueSet;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import org.yaml.snakeyaml.constructor.SafeConstructor;

/**
 * Loads the gateway's restatement of a guide's constraints. docs/validation.md gives the notation.
 */
final class DefinitionsLoader {
  private DefinitionsLoader() {}

  static IValidationSupport builtIn(Guide guide) {
    PrePopulatedValidationSupport support = new PrePopulatedValidationSupport(Fhir.context());
    byUrl(guide).values().forEach(support::addResource);
    return support;
  }

  /** Of two with one URL, the later counts. */
  static Map<String, MetadataResource> byUrl(Guide guide) {
    Map<String, MetadataResource> resources = new LinkedHashMap<>();
    guide
        .definitions()
        .forEach(name -> load(name, resource -> resources.put(resource.getUrl(), resource)));
    return resources;
  }

  private static void load(String name, Consumer<MetadataResource> into) {
    DefinitionsNode file = read(name);
    file.list("include").forEach(included -> load(included, into));
    String canonical = file.text("canonical");
    file.section("code-systems")
        .keys()
        .forEach(
            id ->
                into.accept(
                    codeSystem(
                        canonical + "/CodeSystem/" + id, file.section("code-systems").list(id))));
    file.section("value-sets")
        .keys()
        .forEach(
            id ->
                into.accept(
                    valueSet(
                        canonical + "/ValueSet/" + id, file.section("value-sets").section(id))));
    file.section("profiles")
        .keys()
        .forEach(
            id ->
                into.accept(
                    new DifferentialBuilder(canonical, id, file.section("profiles").section(id))
                        .build()));
  }

  private static DefinitionsNode read(String name) {
    try (InputStream in =
        requireNonNull(
            DefinitionsLoader.class.getResourceAsStream("/definitions/" + name + ".yaml"), name)) {
      return new DefinitionsNode(new Yaml(new SafeConstructor(new LoaderOptions())).load(in));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static CodeSystem codeSystem(String url, List<String> codes) {
    CodeSystem system =
        new CodeSystem()
            .setUrl(url)
            .setStatus(Enumerations.PublicationStatus.ACTIVE)
            .setCaseSensitive(true)
            .setContent(CodeSystem.CodeSystemContentMode.COMPLETE);
    codes.forEach(code -> system.addConcept().setCode(code));
    return system;
  }

  private static ValueSet valueSet(String url, DefinitionsNode codesBySystem) {
    ValueSet set = new ValueSet().setUrl(url).setStatus(Enumerations.PublicationStatus.ACTIVE);
    for (String system : codesBySystem.keys()) {
      ValueSet.ConceptSetComponent include = set.getCompose().addInclude().setSystem(system);
      codesBySystem.list(system).forEach(code -> include.addConcept().setCode(code));
    }
    return set;
  }
}
