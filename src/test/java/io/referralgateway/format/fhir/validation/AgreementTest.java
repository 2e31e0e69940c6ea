package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.sample.FhirBundles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.FieldSource;

/**
 * The built-in definitions, with their compiled checks, and the published guides give the same
 * verdict on every broken instance.
 */
@Tag("exhaustive")
class AgreementTest {
  private static final String BSER = "http://hl7.org/fhir/us/bser/StructureDefinition/";
  private static final Set<String> JUDGED = new HashSet<>();
  private static final AtomicInteger CASES = new AtomicInteger();
  private static final AtomicInteger INVALID = new AtomicInteger();

  @ParameterizedTest
  @FieldSource("io.referralgateway.format.fhir.validation.GuideInstances#GUIDES")
  void everyVerdictIsTheSame(String guide) {
    PublishedGuideValidator published = PublishedGuideValidator.of(guide);
    GuideValidator builtIn = Setup.none().validators().of(Guides.byId(guide).orElseThrow());
    List<Bundle> bundles = GuideInstances.of(guide);
    Map<String, Resource> byProfile = new LinkedHashMap<>();
    for (Bundle bundle : bundles) {
      Stream.concat(Stream.of(bundle), Resources.all(bundle, Resource.class).stream())
          .filter(
              resource ->
                  resource.getMeta().getProfile().stream()
                      .anyMatch(profile -> profile.getValue().contains("/fhir/us/")))
          .forEach(
              resource ->
                  byProfile.merge(
                      resource.getMeta().getProfile().get(0).getValue(),
                      resource,
                      (one, other) ->
                          Fhir.json(other).length() > Fhir.json(one).length()
                                  && !(one instanceof Bundle)
                              ? other
                              : one));
    }
    if (guide.startsWith("bser-2")) {
      byProfile.put(
          BSER + (guide.endsWith("ballot") ? "referral-task" : "ReferralTask"),
          byProfile.get(BSER + "BSeR-ReferralTask"));
      byProfile.put(
          BSER + (guide.endsWith("ballot") ? "referral-servicerequest" : "ReferralServiceRequest"),
          byProfile.get(BSER + "BSeR-ReferralServiceRequest"));
    }
    assertThat(byProfile).hasSizeGreaterThanOrEqualTo(10);
    // Guides on one version of US Core share both its package and its restatement, so each of its
    // profiles is broken once.
    String usCore = Guides.byId(guide).orElseThrow().definitions().get(0);
    byProfile
        .keySet()
        .removeIf(profile -> profile.contains("/us-core-") && !JUDGED.add(usCore + profile));
    List<String> disagreements = new CopyOnWriteArrayList<>();
    byProfile.forEach(
        (profile, resource) -> {
          String valid = Fhir.json(standingAlone(resource, bundles, profile));
          assertThat(published.errors(valid, profile)).as(profile).isEmpty();
          Mutations.of(valid).parallelStream()
              .forEach(
                  mutation -> {
                    Resource broken = Fhir.parseLeniently(mutation.json());
                    List<String> expected = published.errors(broken, profile);
                    List<Finding> own = Finding.errors(builtIn.check(broken));
                    CASES.incrementAndGet();
                    INVALID.addAndGet(expected.isEmpty() ? 0 : 1);
                    if (expected.isEmpty() != own.isEmpty()) {
                      disagreements.add(
                          profile.replaceFirst(".*/", "")
                              + ", "
                              + mutation.name()
                              + ": "
                              + (expected.isEmpty()
                                  ? "only built in: " + own.get(0).text()
                                  : "only published: " + expected.get(0)));
                    }
                  });
        });
    assertThat(String.join("\n", disagreements)).isEmpty();
  }

  /** With links by type and id, as a hosted resource has them. */
  private static Resource standingAlone(Resource resource, List<Bundle> bundles, String profile) {
    Resource alone = resource.copy();
    alone.getMeta().setProfile(null).addProfile(profile);
    for (Reference link : ResourceSet.referencesIn(alone)) {
      bundles.stream()
          .flatMap(bundle -> Resources.all(bundle, Resource.class).stream())
          .filter(target -> link.getReference().endsWith(target.getIdPart()))
          .findFirst()
          .ifPresent(target -> link.setReference(ResourceSet.keyOf(target)));
    }
    if (alone instanceof ServiceRequest request) {
      request
          .addIdentifier()
          .setType(IdentifierTypes.of("FILL"))
          .setValue("F1")
          .setAssigner(new Reference("Organization/1"));
    }
    return alone;
  }

  @AfterAll
  static void count() {
    System.out.printf(
        "Agreement: %d cases, of which %d are not valid%n", CASES.get(), INVALID.get());
  }

  @Test
  void publishedPackagesInTheConfigurationReplaceTheBuiltInOnes(@TempDir Path folder)
      throws IOException {
    String guides =
"""
gateway:
  partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}
  guides:
    - id: pa-1.0.1
      packages: %s
""";
    Path config =
        Files.writeString(
            folder.resolve("gateway.yml"),
            guides.formatted(PublishedGuideValidator.packagesOf("pa-1.0.1")));
    // The built-in definitions have no profile for this kind of Observation.
    Observation wrong = FhirBundles.minutes(new Reference("Patient/1"), 45);
    wrong
        .getMeta()
        .addProfile(
            "http://hl7.org/fhir/us/physical-activity/StructureDefinition/pa-observation-evs-days-per-week");
    Path file = Files.writeString(folder.resolve("wrong.json"), Fhir.json(wrong));
    assertThat(CommandRun.of("validate", file, "--guide", "pa-1.0.1").status()).isZero();
    assertThat(CommandRun.of("validate", file, "--guide", "pa-1.0.1", "--config", config).status())
        .isEqualTo(1);
    assertThat(
            CommandRun.of(
                    "translate", "examples/referral.hl7", "--to", "pa-1.0.1", "--config", config)
                .status())
        .isZero();

    Files.writeString(config, guides.formatted(PublishedGuideValidator.packagesOf("pa-1.0.0")));
    assertThat(CommandRun.of("check", "--config", config).err())
        .contains("gateway.guides[0].packages: must include hl7.fhir.us.physical-activity#1.0.1");
    Files.writeString(config, guides.formatted(List.of(file)));
    assertThat(CommandRun.of("check", "--config", config).err())
        .contains("cannot be read as a FHIR package");
  }
}
