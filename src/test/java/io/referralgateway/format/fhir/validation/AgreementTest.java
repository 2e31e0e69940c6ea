package io.referralgateway.format.fhir.validation;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * The built-in definitions and the published guides give the same verdict on every broken instance.
 */
@Tag("exhaustive")
class AgreementTest {
  private static final String BSER = "http://hl7.org/fhir/us/bser/StructureDefinition/";
  private static final AtomicInteger CASES = new AtomicInteger();
  private static final AtomicInteger INVALID = new AtomicInteger();

  /** A request and the feedback on it, which between them use every profile and slice. */
  private static List<Bundle> instances(String guide) {
    String id =
        Map.of(
                "bser-1.0.0",
                "bser1",
                "bser-2.0.0-connectathon",
                "conn",
                "bser-2.0.0-ballot",
                "ballot",
                "pa-1.0.0",
                "pa")
            .get(guide);
    Ref ref =
        Ref.to("to-" + id)
            .with("PRD-3", "1 Way^^Dayton^OH")
            .with("PRD-2", "Exampledoctor^Dee^^Jr^Dr")
            .with("PID-13", "555-0150")
            .plus(
                "NTE|1||Note",
                "IN1|1|GOLD||Plan||||G7||||20260101|||HMO|Testpatient^Pat|SPO",
                "AL1|1||^Latex")
            .with("IN1-49", "M1");
    Bundle request = Translated.of(ref.bytes(), "to-" + id).bundle();
    Partner referrer = Translated.SETUP.directory().byId("from-" + id).orElseThrow();
    Request read =
        new RequestReader(new IncomingBundle(request.copy()), referrer, new Remarks())
            .request(note -> false);
    DocumentReference pdf =
        new DocumentReference()
            .setStatus(Enumerations.DocumentReferenceStatus.CURRENT)
            .setSubject(Feedback.patient());
    pdf.addContent().getAttachment().setContentType("application/pdf").setData(new byte[] {1});
    Referral done =
        Referral.open(
                UUID.randomUUID().toString(),
                referrer.id(),
                "to-" + id,
                new PlacerId(ref.number, ""),
                read,
                Instant.now())
            .withFillerId("F1")
            .reported(
                State.COMPLETED,
                null,
                List.of("Done"),
                Feedback.of(List.of(pdf, Feedback.outcome(new CodeableConcept().setText("Well")))),
                Visit.NONE,
                Instant.now());
    FhirOutput feedback =
        new StatusWriter(
                done, referrer, Translated.SETUP.directory().byId("to-" + id).orElseThrow())
            .write(
                done.id(),
                new OutgoingBundle(done.id(), Instant.now(), null),
                Translated.SETUP.validators());
    assertThat(feedback.errors()).isEmpty();
    return List.of(feedback.bundle(), request);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bser-1.0.0", "bser-2.0.0-connectathon", "bser-2.0.0-ballot", "pa-1.0.0"})
  void everyVerdictIsTheSame(String guide) {
    PublishedGuideValidator published = PublishedGuideValidator.of(guide);
    GuideValidator builtIn = Setup.none().validators().of(Guides.byId(guide).orElseThrow());
    List<Bundle> bundles = instances(guide);
    Map<String, Resource> byProfile = new LinkedHashMap<>();
    for (Bundle bundle : bundles) {
      Stream.concat(Stream.of(bundle), Resources.all(bundle, Resource.class).stream())
          .filter(resource -> resource.getMeta().hasProfile())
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
    List<String> disagreements = new CopyOnWriteArrayList<>();
    byProfile.forEach(
        (profile, resource) -> {
          String valid = Fhir.json(standingAlone(resource, bundles, profile));
          assertThat(published.errors(valid, profile)).as(profile).isEmpty();
          Mutations.of(valid).parallelStream()
              .forEach(
                  mutation -> {
                    List<String> expected = published.errors(mutation.json(), profile);
                    List<Finding> own = Finding.errors(builtIn.validate(mutation.json()));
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

  /**
   * With links by type and id, since only those let a validator see the type of a lone resource's
   * target.
   */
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
