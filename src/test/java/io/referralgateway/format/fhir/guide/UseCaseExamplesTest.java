package io.referralgateway.format.fhir.guide;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.fhir.read.FeedbackReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.read.StatusReader;
import io.referralgateway.format.fhir.write.FhirOutput;
import io.referralgateway.format.fhir.write.OutgoingBundle;
import io.referralgateway.format.fhir.write.ReferralWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Sections;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Programmes;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * HL7's examples of each use case's request and feedback, from their own version to every version.
 */
@Tag("exhaustive")
class UseCaseExamplesTest {
  private static final List<String> GUIDES =
      List.of("bser-1.0.0", "bser-2.0.0-connectathon", "bser-2.0.0-ballot");
  private static final Map<String, String> USE_CASES =
      Map.of(
          "arthritis",
          "arthritis",
          "diabetes",
          "diabetes-prevention",
          "nutrition",
          "early-childhood-nutrition",
          "hypertension",
          "hypertension",
          "obesity",
          "obesity",
          "tobacco",
          "tobacco-cessation");

  /** The bundles of 1.0.0, and the compositions of the later versions. */
  static Stream<String> examples() {
    return Stream.of("bser-1", "bser-2-connectathon", "bser-2-ballot")
        .flatMap(folder -> files(folder).stream().map(file -> folder + "/" + file.getFileName()))
        .filter(
            name ->
                name.matches(
                    ".*/(Bundle-bundle-bser|Composition)-.*("
                        + String.join("|", USE_CASES.keySet())
                        + ").*"));
  }

  private static List<Path> files(String folder) {
    return Unchecked.get(
        () -> {
          try (Stream<Path> files = Files.list(Shared.path("samples/fhir/" + folder))) {
            return files.sorted().toList();
          }
        });
  }

  private static Resource read(Path file) {
    return Fhir.parseLeniently(Unchecked.get(() -> Files.readString(file)));
  }

  @ParameterizedTest
  @MethodSource("examples")
  void eachValueArrivesInTheUseCasesSection(String name) {
    boolean feedback = name.contains("feedback");
    BserUseCase useCase =
        Arrays.stream(BserUseCase.values())
            .filter(
                each ->
                    USE_CASES.entrySet().stream()
                        .anyMatch(
                            word ->
                                name.contains(word.getKey()) && word.getValue().equals(each.id())))
            .findFirst()
            .orElseThrow();
    Resource example = read(Shared.path("samples/fhir/" + name));
    ResourceSet folder =
        ResourceSet.of(
            files(name.replaceFirst("/.*", "")).stream().map(UseCaseExamplesTest::read).toList());
    List<Resource> entries = entriesOf(example, folder);
    assertThat(entries).isNotEmpty();
    Referral referral = referral(example, entries, folder, useCase, feedback);

    for (BserRelease release : BserRelease.values()) {
      Partner reader = Partner.unconfiguredRecipient(release.id, PartnerSettings.Exchange.MESSAGE);
      FhirOutput output =
          feedback
              ? Programmes.status(referral, reader)
              : ReferralWriter.write(
                  referral,
                  reader,
                  Programmes.SETUP.mappings(),
                  null,
                  new OutgoingBundle(referral.id(), Instant.now(), null),
                  Programmes.SETUP.validators());
      assertThat(output.errors()).isEmpty();
      Sections sections =
          feedback ? Sections.ofFeedback(output.bundle()) : Sections.ofRequest(output.bundle());
      List<Resource> own =
          new ArrayList<>(
              sections.entries(
                  release != BserRelease.FIRST
                      ? useCase.section(release, feedback).getCode()
                      : feedback ? "RSRFSI" : "RSRSI"));
      sections.names().stream()
          .filter(each -> each.matches("ECNRSIM|The mother"))
          .forEach(mother -> own.addAll(sections.entries(mother)));

      // The ballot's prescription has its dose only in words, which the earlier profile has no room
      // for.
      assertThat(own)
          .as(release.id)
          .filteredOn(entry -> !(entry instanceof MedicationStatement taken && taken.hasBasedOn()))
          .map(Sections::profile)
          .doesNotContain("none");
      assertThat(own)
          .as(release.id)
          .map(UseCaseExamplesTest::value)
          .containsAll(
              entries.stream()
                  .filter(
                      entry -> entry instanceof Observation && !value(entry).contains("approved"))
                  .map(UseCaseExamplesTest::value)
                  .toList());
      assertThat(Resources.all(output.bundle(), Resource.class))
          .as(release.id)
          .map(UseCaseExamplesTest::value)
          .containsAll(entries.stream().map(UseCaseExamplesTest::value).toList());
      // The published validator is slow, so each example meets it in one other version.
      if (release.id.equals(
          GUIDES.get(name.startsWith("bser-1") ? 2 : name.contains("ballot") ? 1 : 0))) {
        PublishedGuideValidator published = PublishedGuideValidator.of(release.id);
        assertThat(published.errors(output.bundle(), published.profileOf(output.bundle())))
            .isEmpty();
      }
    }
  }

  /** Without the summary, and without employment and education, which are no use case's. */
  private static List<Resource> entriesOf(Resource example, ResourceSet folder) {
    return example instanceof Bundle bundle
        ? bundle.getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .filter(each -> !(each instanceof Patient))
            .toList()
        : ElementWalker.within(example, Composition.SectionComponent.class).stream()
            .filter(
                section -> !section.getCode().getCodingFirstRep().getCode().matches("RSRFS|OSI"))
            .flatMap(section -> section.getEntry().stream())
            .flatMap(link -> folder.find(link, Resource.class).stream())
            .toList();
  }

  /** What a resource says: its first code, and each value. */
  private static String value(Resource resource) {
    Statement statement = StatementReader.alone(resource);
    return statement.topic().getCodingFirstRep().getCode()
        + " "
        + statement.only(Statement.Aspect.VALUE, "; ").toLowerCase(Locale.ROOT);
  }

  /** The example in a message of its own patient, with all that it refers to. */
  private static Referral referral(
      Resource example,
      List<Resource> entries,
      ResourceSet folder,
      BserUseCase useCase,
      boolean feedback) {
    Reference patient =
        example instanceof Composition composition
            ? composition.getSubject()
            : entries.stream()
                .flatMap(
                    entry ->
                        ElementWalker.all(entry, Reference.class, "subject", "patient").stream())
                .findFirst()
                .orElseThrow();
    FhirRequest request = FhirRequest.of("N1", "centre", "https://partner.example");
    request.order().setSubject(patient);
    request.task().setFor(patient);
    Stream.concat(Stream.of(example), entries.stream())
        .flatMap(
            root -> folder.reachableFrom(root, other -> other instanceof ServiceRequest).stream())
        .filter(each -> example instanceof Composition || !entries.contains(each))
        .distinct()
        .forEach(request.others()::add);
    if (feedback) {
      request.task().addOutput().setValue(ResourceSet.referenceTo(example));
    } else {
      request.order().addSupportingInfo(ResourceSet.referenceTo(example));
    }
    Partner partner = Partner.unconfiguredSender("Example");
    Request read =
        new RequestReader(new IncomingBundle(request.message()), partner, new Remarks())
            .request(note -> false);
    Referral referral =
        Referral.open(
            UUID.randomUUID().toString(),
            "clinic",
            null,
            new PlacerId("N1", ""),
            read,
            Instant.now());
    if (!feedback) {
      return referral;
    }
    ResourceSet content = read.content().open();
    UseCaseTag.add(content.only(ServiceRequest.class), useCase.id());
    request.task().setStatus(Task.TaskStatus.COMPLETED);
    IncomingBundle answer = new IncomingBundle(request.message());
    return ReportMerger.apply(
        referral.withRequest(read.withContent(Content.of(content))),
        FeedbackReader.complete(
            StatusReader.read(answer), answer, partner, referral, new Remarks()),
        Instant.now());
  }
}
